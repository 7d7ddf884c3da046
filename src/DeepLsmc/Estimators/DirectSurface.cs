using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A fit to responses of any size. Their level and spread are taken off in double precision, so small differences survive.
/// Past the sample's range it goes on in a straight line: a flat end would tell an optimiser that going further is free.
/// </summary>
internal sealed class DirectSurface : Surface
{
    // The slope at the edge is measured over this many standard deviations, at most.
    private const float SlopeReach = 0.4f;

    // A capped fit exceeds the highest response by at most this share of their range.
    private const float Headroom = 0.2f;

    // Outside a cloud of forward paths, a capped fit also loses this times the squared distance, in standard deviations.
    private const float Caution = 0.1f;

    private readonly FittedFunction function;
    private readonly Scaling range;
    private readonly double centre;
    private readonly double spread;
    private readonly float ceiling, bend;

    private DirectSurface(FittedFunction function, Scaling range, double centre, double spread, float ceiling, float bend)
    {
        // A capped fit is searched along its slopes, which a table would make ragged.
        bool tabulates = function.WorthTabulating && range.Inputs == 1 && ceiling == float.MaxValue;
        this.function = tabulates ? new TabulatedFunction(function, range) : function;
        this.range = range;
        this.centre = centre;
        this.spread = spread;
        this.ceiling = ceiling;
        this.bend = bend;
    }

    public override string Kind => function.Kind;

    internal override IReadOnlyList<float>? Losses => function.Losses;

    /// <param name="fitter">Any estimator's.</param>
    /// <param name="sample">Holds the inputs. Its response is overwritten.</param>
    /// <param name="responses">One for each observation.</param>
    /// <param name="context">The threads, and whether to cap the fit.</param>
    public static DirectSurface Fit(IFitter fitter, Sample sample, ReadOnlySpan<double> responses, FitContext context)
    {
        double centre = TensorPrimitives.Average(responses), spread = Math.Max(TensorPrimitives.StdDev(responses), 1e-300);
        Span<float> scaled = sample.Writable(sample.Inputs);
        for (int i = 0; i < responses.Length; i++)
            scaled[i] = (float)((responses[i] - centre) / spread);
        (float least, float most) = (TensorPrimitives.Min(sample.Responses), TensorPrimitives.Max(sample.Responses));
        return new DirectSurface(
            fitter.Fit(sample), Scaling.Standardise(sample, context.Workers), centre, spread, context.Capped ? most + (Headroom * (most - least)) : float.MaxValue,
            context.Capped && !sample.Bounded ? Caution : 0);
    }

    public static DirectSurface Read(Weights weights, int inputs, Func<Weights, FittedFunction> restore) => new(
        restore(weights.Under("function.")), Scaling.Restore(weights, inputs), weights.GetDouble("centre"), weights.GetDouble("spread"),
        weights.Get("limits", 2)[0], weights.Get("limits", 2)[1]);

    public override Weights Export() =>
        range.Export().AddDouble("centre", centre).AddDouble("spread", spread).Add("limits", [ceiling, bend]).Include("function.", function.Export());

    public override void Evaluate(Rows inputs, Span<double> output)
    {
        using Scratch edge = new(range.Inputs), work = new(4);
        inputs = inputs.Slice(0, range.Inputs);
        range.Clamp(inputs, edge.Rows, distance: work[2]);
        function.Predict(edge.Rows, work[0]);
        Span<float> value = work[0], inner = work[1], distance = work[2];
        if (TensorPrimitives.Max<float>(distance[..output.Length]) > 0)
        {
            TensorPrimitives.Multiply(distance, distance, work[3]);
            Span<Vector<float>> stretch = distance.Vectors();
            foreach (ref Vector<float> factor in stretch)
                factor = (factor / SlopeReach).AtLeast(1);
            range.Reflect(inputs, edge.Rows, distance);
            function.Predict(edge.Rows, inner);
            for (int i = 0; i < output.Length; i++)
                value[i] += (distance[i] * (value[i] - inner[i])) - (bend * work[3][i]);
        }

        TensorPrimitives.Min(value, ceiling, value);
        TensorPrimitives.ConvertTruncating<float, double>(value[..output.Length], output);
        TensorPrimitives.Multiply(output, spread, output);
        TensorPrimitives.Add(output, centre, output);
    }
}
