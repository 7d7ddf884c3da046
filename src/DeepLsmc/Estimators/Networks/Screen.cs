using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// A cheap score that imitates a network's sign, and is linear in the scaled inputs. Outside a band of scores around 0 it agreed
/// with the network on every observation, so only the paths within the band need the network. An unusual path scores 0.
/// </summary>
/// <param name="Coefficients">Of the inputs, and then a constant.</param>
/// <param name="Low">Below this score the network's output was never positive.</param>
/// <param name="High">Above this one it always was.</param>
internal sealed record Screen(float[] Coefficients, float Low, float High)
{
    /// <summary>A path is unusual if an input lies further than this from its mean, in standard deviations.</summary>
    public const float Usual = 6;

    public static Screen Restore(Weights weights, int inputs)
    {
        float[] band = weights.Get("band", 2);
        return new Screen(weights.Get("coefficients", inputs + 1), band[0], band[1]);
    }

    public Weights Export() => new Weights().Add("coefficients", Coefficients).Add("band", [Low, High]);

    /// <summary>Writes the scores of a block whose inputs are not yet scaled.</summary>
    public void Score(Scaling scaling, Rows inputs, Span<float> scores)
    {
        using var sizes = new Scratch(1);
        sizes[0].Clear();
        scores.Fill(Coefficients[^1]);
        for (int input = 0; input < scaling.Inputs; input++)
            scaling.AddTo(scores, sizes[0], input, inputs[input], Coefficients[input]);
        ClearUnusual(scores, sizes[0]);
    }

    /// <summary>Turns the scores outside the band into signs, lists the wanted paths within it, and counts them.</summary>
    public int Settle(Span<float> scores, ReadOnlySpan<float> wanted, Span<int> doubtful)
    {
        Span<Vector<float>> score = scores.Vectors();
        ReadOnlySpan<Vector<float>> want = wanted.Vectors();
        int count = 0;
        for (int v = 0; v < score.Length; v++)
        {
            Vector<int> above = Vector.GreaterThan(score[v], new Vector<float>(High));
            Vector<int> below = Vector.LessThan(score[v], new Vector<float>(Low));
            Vector<int> open = Vector.AndNot(want[v].AboveZero(), above | below);
            score[v] = Vector.ConditionalSelect(above, Vector<float>.One, -Vector<float>.One);
            for (int lane = 0; open != Vector<int>.Zero && lane < Vector<int>.Count; lane++)
            {
                doubtful[count] = (v * Vector<int>.Count) + lane;
                count -= open[lane];
            }
        }

        return count;
    }

    private static void ClearUnusual(Span<float> scores, Span<float> sizes)
    {
        Span<Vector<float>> score = scores.Vectors();
        Span<Vector<float>> size = sizes.Vectors();
        for (int v = 0; v < score.Length; v++)
            score[v] = score[v].Where((Usual - size[v]).AboveZero());
    }
}
