using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// What foresight pays on each step of a known path. Its mean is zero after any action, so no policy gains or loses by it. Here
/// it is the policy's fitted martingale. One per thread.
/// </summary>
internal class Penalty(ControlPlan plan, ControlPolicy policy)
{
    private readonly ModeQueue increments = new(plan.OwnModel(), plain: false, policy.Form.Terms);

    /// <summary>The step's noise, alike on every path.</summary>
    public StepNoise Noise { get; } = plan.AllocateNoise();

    /// <summary>Turns to the step from a date.</summary>
    public virtual void MoveTo(KnownPath path, int date) => Noise.Fill(path.Noise[date]);

    /// <summary>Adds weight × the penalty after each post-action state to its total.</summary>
    public virtual void Add(StateBlock posts, double[] weights, double[] totals) => AddFitted(posts, weights, totals, Noise);

    protected void AddFitted(StateBlock posts, double[] weights, double[] totals, StepNoise noise)
    {
        increments.Begin(policy.Rules[posts.Date].Martingales, totals);
        increments.Add(posts, weights, noise: noise);
        increments.Finish();
    }
}
