using DeepLsmc.Estimators;
using DeepLsmc.Numerics;

namespace DeepLsmc.Examples;

/// <summary>The mean response in equal bins of the first input, which moneyness features keep between −1 and 1.</summary>
public sealed record BinEstimator(int Bins) : Estimator
{
    public static FittedFunction Restore(string kind, Weights weights) =>
        kind == "bins" ? new Steps(weights.Get("means", -1)) : null;

    public override IFitter Start(FitContext context) => new IndependentFitter(sample =>
    {
        float[] sums = new float[Bins], counts = new float[Bins];
        for (int i = 0; i < sample.Count; i++)
        {
            int bin = BinOf(sample.Input(0)[i], Bins);
            sums[bin] += sample.Responses[i];
            counts[bin]++;
        }

        return new Steps([.. sums.Zip(counts, (sum, count) => sum / Math.Max(count, 1))]);
    });

    private static int BinOf(float x, int bins) => Math.Clamp((int)((x + 1) / 2 * bins), 0, bins - 1);

    private sealed class Steps(float[] means) : FittedFunction
    {
        public override string Kind => "bins";

        public override Weights Export() => new Weights().Add("means", means);

        public override void Predict(Rows inputs, Span<float> output)
        {
            for (int path = 0; path < output.Length; path++)
                output[path] = means[BinOf(inputs[0][path], means.Length)];
        }
    }
}
