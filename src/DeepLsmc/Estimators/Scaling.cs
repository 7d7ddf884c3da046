using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// Maps each input to (clamp(x) − offset)·factor. The clamp is the training range, so no fit is ever extrapolated.
/// An input that did not vary maps to zero.
/// </summary>
internal sealed class Scaling
{
    /// <summary>Means and deviations need no more observations than this.</summary>
    public const int MomentRows = 16384;

    // Heavy tails are cut here, in standard deviations, so that a few paths cannot steer a fit.
    private const float Reach = 6;

    // Shape [inputs, 4]: low, high, offset, factor.
    private readonly float[] table;

    private Scaling(float[] table) => this.table = table;

    public int Inputs => table.Length / 4;

    /// <summary>Gives every input mean 0 and variance 1.</summary>
    public static Scaling Standardise(Sample sample, Workers workers)
    {
        var table = new float[4 * sample.Inputs];
        workers.For(sample.Inputs, input =>
        {
            ReadOnlySpan<float> x = sample.Input(input);
            (float mean, float deviation) = Moments(x);
            bool bounded = sample.Bounded && input < sample.Inputs - sample.TailedInputs;
            float reach = bounded ? float.MaxValue : Reach * deviation;
            float low = Math.Max(TensorPrimitives.Min(x), mean - reach);
            float high = Math.Min(TensorPrimitives.Max(x), mean + reach);
            bool varies = high > low && deviation > 1e-5f * Math.Abs(mean) && deviation > 1e-18f;
            ReadOnlySpan<float> entry = varies ? [low, high, mean, 1 / deviation] : [mean, mean, mean, 0];
            entry.CopyTo(table.AsSpan(4 * input));
        });
        return new Scaling(table);
    }

    /// <summary>The mean and the standard deviation of the first observations.</summary>
    public static (float Mean, float Deviation) Moments(ReadOnlySpan<float> x)
    {
        x = x[..Math.Min(x.Length, MomentRows)];
        using var scratch = new Scratch(1);
        double sum = 0, squares = 0;
        for (int start = 0; start < x.Length; start += Rows.Width)
        {
            Span<float> offsets = scratch[0][..Math.Min(Rows.Width, x.Length - start)];
            TensorPrimitives.Subtract(x.Slice(start, offsets.Length), x[0], offsets);
            sum += TensorPrimitives.Sum<float>(offsets);
            squares += TensorPrimitives.SumOfSquares<float>(offsets);
        }

        double mean = sum / x.Length;
        return ((float)(x[0] + mean), (float)Math.Sqrt(Math.Max(0, (squares / x.Length) - (mean * mean))));
    }

    public static Scaling Restore(Weights weights, int inputs) => new(weights.Get("scaling", inputs, 4));

    /// <summary>A copy that maps the range of the first <paramref name="inputs"/> inputs onto [from, to].</summary>
    public Scaling Stretch(int inputs, float from, float to)
    {
        float[] stretched = [.. table];
        for (int at = 0; at < 4 * inputs; at += 4)
        {
            if (table[at + 3] == 0)
                continue;
            stretched[at + 3] = (to - from) / (table[at + 1] - table[at]);
            stretched[at + 2] = table[at] - (from / stretched[at + 3]);
        }

        return new Scaling(stretched);
    }

    /// <summary>A copy in which the first inputs keep a slope everywhere. One that did not vary borrows the fallback's, or 1.</summary>
    public Scaling Unbound(int inputs, Scaling? fallback)
    {
        float[] open = [.. table];
        for (int at = 0; at < 4 * inputs; at += 4)
            (open[at], open[at + 1], open[at + 3]) = (float.MinValue, float.MaxValue, table[at + 3] != 0 ? table[at + 3] : fallback?.table[at + 3] ?? 1);
        return new Scaling(open);
    }

    /// <summary>Scales moves of the first inputs, in place.</summary>
    public void ApplyToMoves(Rows moves)
    {
        for (int input = 0; input < moves.Count; input++)
            TensorPrimitives.Multiply(moves[input], table[(4 * input) + 3], moves[input]);
    }

    /// <summary>Writes the nearest points in range, and how far away each is along its worst input, after scaling.</summary>
    public void Clamp(Rows inputs, Rows nearest, Span<float> distance)
    {
        distance.Clear();
        for (int input = 0; input < Inputs; input++)
        {
            Span<Vector<float>> x = inputs.Vectors(input), edge = nearest.Vectors(input), worst = distance.Vectors();
            float low = table[4 * input], high = table[(4 * input) + 1], factor = table[(4 * input) + 3];
            for (int v = 0; v < x.Length; v++)
                worst[v] = Vector.MaxNative(worst[v], factor * Vector.Abs(x[v] - (edge[v] = x[v].AtLeast(low).AtMost(high))));
        }
    }

    /// <summary>Moves the nearest points inward, by their distance from the inputs over <paramref name="divisors"/>.</summary>
    public void Reflect(Rows inputs, Rows nearest, Span<float> divisors)
    {
        for (int input = 0; input < Inputs; input++)
        {
            Span<Vector<float>> x = inputs.Vectors(input), edge = nearest.Vectors(input), divisor = divisors.Vectors();
            for (int v = 0; Varies(input) && v < x.Length; v++)
                edge[v] -= (x[v] - edge[v]) / divisor[v];
        }
    }

    public (float Low, float High) RangeOf(int input) => (table[4 * input], table[(4 * input) + 1]);

    /// <summary>Of a scaling that standardises.</summary>
    public (float Mean, float Deviation) MomentsOf(int input) => (table[(4 * input) + 2], 1 / table[(4 * input) + 3]);

    public bool Varies(int input) => table[(4 * input) + 3] != 0;

    public void Apply(int input, ReadOnlySpan<float> values, Span<float> output)
    {
        float low = table[4 * input], high = table[(4 * input) + 1], offset = table[(4 * input) + 2], factor = table[(4 * input) + 3];
        ReadOnlySpan<Vector<float>> x = values.Vectors();
        Span<Vector<float>> scaled = output.Vectors();
        for (int v = 0; v < x.Length; v++)
            scaled[v] = (x[v].AtLeast(low).AtMost(high) - offset) * factor;
    }

    /// <summary>Adds a multiple of an input, scaled but not clamped, to sums. It raises sizes to that input's size.</summary>
    public void AddTo(Span<float> sums, Span<float> sizes, int input, ReadOnlySpan<float> values, float multiple)
    {
        if (!Varies(input))
            return;
        var offset = new Vector<float>(table[(4 * input) + 2]);
        var factor = new Vector<float>(table[(4 * input) + 3]);
        var slope = new Vector<float>(multiple);
        ReadOnlySpan<Vector<float>> x = values.Vectors();
        Span<Vector<float>> sum = sums.Vectors()[..x.Length];
        Span<Vector<float>> size = sizes.Vectors()[..x.Length];
        for (int v = 0; v < x.Length; v++)
        {
            Vector<float> scaled = (x[v] - offset) * factor;
            sum[v] = Vector.MultiplyAddEstimate(scaled, slope, sum[v]);
            size[v] = Vector.MaxNative(size[v], Vector.Abs(scaled));
        }
    }

    /// <summary>Writes the scaled inputs of some paths, one path after another, so many floats apart.</summary>
    public void ApplyByPath(Rows inputs, ReadOnlySpan<int> paths, Span<float> output, int stride)
    {
        for (int input = 0; input < Inputs; input++)
        {
            ReadOnlySpan<float> entry = table.AsSpan(4 * input, 4);
            ReadOnlySpan<float> x = inputs[input];
            for (int path = 0; path < paths.Length; path++)
                output[(path * stride) + input] = (float.ClampNative(x[paths[path]], entry[0], entry[1]) - entry[2]) * entry[3];
        }
    }

    public void Apply(Rows inputs, Rows output)
    {
        for (int input = 0; input < Inputs; input++)
            Apply(input, inputs[input], output[input]);
    }

    public void Apply(Sample sample, int block, Rows output)
    {
        for (int input = 0; input < Inputs; input++)
            Apply(input, sample.Block(input, block), output[input]);
    }

    public Weights Export() => new Weights().Add("scaling", table, Inputs, 4);
}
