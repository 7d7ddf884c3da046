using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// Fits apart the observations in which an input is 0 and those in which it is 1, if it is never anything else. Such an input
/// says whether something has happened, and the two cases may have little in common.
/// </summary>
/// <param name="inner">Its fits share nothing.</param>
internal sealed class SplitFitter(IFitter inner) : IFitter
{
    private const int MostSplits = 3;
    private const int FewestObservations = 256;

    public FittedFunction Fit(Sample sample) => Fit(sample, MostSplits);

    public void Dispose() => inner.Dispose();

    private static bool Splits(ReadOnlySpan<float> input)
    {
        if (input.ContainsAnyExcept(0f, 1f))
            return false;
        int ones = input.Count(1f);
        return Math.Min(ones, input.Length - ones) >= FewestObservations;
    }

    private static Sample Where(Sample sample, int input, float value)
    {
        ReadOnlySpan<float> flags = sample.Input(input);
        int count = flags.Count(value);
        var part = new Sample(sample.Inputs, sample.Inputs + 1, count) { Count = count };
        for (int column = 0; column <= sample.Inputs; column++)
        {
            ReadOnlySpan<float> source = sample.Column(column);
            Span<float> kept = part.Writable(column);
            for (int row = 0, next = 0; next < count; row++)
            {
                kept[next] = source[row];
                next += flags[row] == value ? 1 : 0;
            }
        }

        return part;
    }

    private FittedFunction Fit(Sample sample, int splitsLeft)
    {
        int input = Enumerable.Range(0, sample.Inputs).FirstOrDefault(index => splitsLeft > 0 && Splits(sample.Input(index)), -1);
        return input < 0
            ? inner.Fit(sample)
            : new SplitFunction(
                input, Fit(Where(sample, input, 0), splitsLeft - 1), Fit(Where(sample, input, 1), splitsLeft - 1));
    }
}

/// <summary>One function where an input is 0, and another where it is 1.</summary>
internal sealed class SplitFunction(int input, FittedFunction atZero, FittedFunction atOne) : FittedFunction
{
    public override string Kind => atZero.Kind;

    /// <summary>Restores a function that may or may not be split.</summary>
    public static FittedFunction Restore(Weights weights, int inputs, Func<Weights, FittedFunction> restore)
    {
        if (!weights.Arrays.ContainsKey("split"))
            return restore(weights);
        int input = (int)weights.Get("split", 1)[0];
        return input >= 0 && input < inputs
            ? new SplitFunction(
                input, Restore(weights.Under("zero."), inputs, restore), Restore(weights.Under("one."), inputs, restore))
            : throw new InvalidDataException("the array 'split' is out of range");
    }

    public override void Predict(Rows inputs, Span<float> output)
    {
        using var other = new Scratch(1);
        atZero.Predict(inputs, output);
        atOne.Predict(inputs, other[0]);
        Span<Vector<float>> flag = inputs.Vectors(input);
        Span<Vector<float>> result = output.Vectors();
        Span<Vector<float>> one = other.Rows.Vectors(0);
        for (int v = 0; v < result.Length; v++)
            result[v] = Vector.ConditionalSelect((flag[v] - 0.5f).AboveZero(), one[v], result[v]);
    }

    public override Weights Export() =>
        new Weights().Add("split", [input]).Include("zero.", atZero.Export()).Include("one.", atOne.Export());
}
