using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>One path under a policy, by date.</summary>
/// <param name="dates">Those with a decision.</param>
/// <param name="draw">Of the path's block.</param>
/// <param name="lane">Its place in that block.</param>
internal sealed class KnownPath(int dates, Draw draw, int lane)
{
    private readonly (int Mode, double[] Values)[] states = new (int, double[])[dates];
    private readonly (int Mode, double[] Values)[] posts = new (int, double[])[dates];

    public Draw Draw => draw;

    public int Lane => lane;

    public double[][] Controls { get; } = new double[dates][];

    /// <summary>Every row of each step's noise.</summary>
    public double[][] Noise { get; } = new double[dates][];

    /// <summary>
    /// By date and entry of the post-action state: see <see cref="TangentPrices"/>. Empty until those are written.
    /// </summary>
    public double[][] Prices { get; } = [.. Enumerable.Repeat<double[]>([], dates)];

    /// <summary>From time 0 to each date.</summary>
    public double[] Discounts { get; } = new double[dates];

    /// <summary>What the policy collects, with nothing taken off.</summary>
    public double Collected { get; set; }

    /// <summary>Before the action.</summary>
    public State this[int date] => new(date, states[date].Mode, states[date].Values);

    public State After(int date) => new(date, posts[date].Mode, posts[date].Values);

    public void Record(Rollout rollout)
    {
        int date = rollout.States.Date;
        states[date] = (rollout.States.Modes[lane], rollout.States.Memory(lane).ToArray());
        posts[date] = (rollout.Posts.Modes[lane], rollout.Posts.Memory(lane).ToArray());
        Controls[date] = rollout.Decider.Controls(lane).ToArray();
        Noise[date] = rollout.Noise.Of(lane);
        Discounts[date] = rollout.Discounts[lane];
    }
}
