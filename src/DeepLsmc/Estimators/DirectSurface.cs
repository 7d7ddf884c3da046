using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A fit to responses of any size. Their level and spread are taken off in double precision, so small differences survive.
/// Past the sample's range it goes on in a straight line: a flat end would tell an optimiser that going further is free.
/// </summary>
internal sealed class DirectSurface(
    FittedFunction function, Scaling range, double centre, double spread, float ceiling, float bend) : Surface
{
    // The slope at the edge is measured over this many standard deviations, at most.
    private const float SlopeReach = 0.4f;

    // That at the centre, over this many to each side.
    private const float CentralStep = 0.1f;

    // A capped fit exceeds the highest response by at most this share of their range.
    private const float Headroom = 0.2f;

    // Outside a cloud of forward paths, a capped fit also loses this times the squared distance, in standard deviations.
    private const float Caution = 0.1f;

    // A capped fit is searched along its slopes, which a table would make ragged.
    private readonly FittedFunction function = function.WorthTabulating && range.Inputs == 1 && ceiling == float.MaxValue
        ? new TabulatedFunction(function, range)
        : function;

    // By input, the slope at the sample's mean. Made on first use.
    private float[]? trend;

    public override string Kind => function.Kind;

    internal override IReadOnlyList<float>? Losses => function.Losses;

    /// <summary>Null unless the sample is one of forward paths, and a search will follow the fit.</summary>
    private Cloud? Cloud { get; init; }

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
        Scaling range = Scaling.Standardise(sample, context.Workers);
        float ceiling = context.Capped ? most + (Headroom * (most - least)) : float.MaxValue;
        bool cautious = context.Capped && !sample.Bounded;
        return new DirectSurface(fitter.Fit(sample), range, centre, spread, ceiling, cautious ? Caution : 0)
        {
            Cloud = cautious ? Cloud.Of(sample, range) : null,
        };
    }

    public static DirectSurface Read(Weights weights, int inputs, Func<Weights, FittedFunction> restore) => new(
        restore(weights.Under("function.")), Scaling.Restore(weights, inputs), weights.GetDouble("centre"),
        weights.GetDouble("spread"), weights.Get("limits", 2)[0], weights.Get("limits", 2)[1])
    {
        Cloud = weights.Part("cloud.", part => Cloud.Restore(part, inputs)),
    };

    public override Weights Export() => range.Export()
        .AddDouble("centre", centre).AddDouble("spread", spread).Add("limits", [ceiling, bend])
        .Include("function.", function.Export()).Include("cloud.", Cloud?.Export(range.Inputs));

    public override void Evaluate(Rows inputs, Span<double> output)
    {
        using Scratch edge = new(range.Inputs), work = new(2);
        inputs = inputs.Slice(0, range.Inputs);
        range.Clamp(inputs, edge.Rows, distance: work[1]);
        function.Predict(edge.Rows, work[0]);
        Span<float> value = work[0];
        Span<float> distance = work[1];
        bool outside = TensorPrimitives.Max<float>(distance[..output.Length]) > 0;
        if (outside && bend > 0)
            FollowTrend(inputs, edge.Rows, distance, value);
        else if (outside)
            FollowEdge(inputs, edge.Rows, distance, value);

        TensorPrimitives.Min(value, ceiling, value);
        if (Cloud is not null)
        {
            range.Apply(inputs, edge.Rows);
            Cloud.WriteDistances(edge.Rows, distance);
            Bend(distance, value);
        }

        TensorPrimitives.ConvertTruncating<float, double>(value[..output.Length], output);
        TensorPrimitives.Multiply(output, spread, output);
        TensorPrimitives.Add(output, centre, output);
    }

    /// <summary>Goes on from the edge at the slope that the fit has there. It overwrites the edge and the distance.</summary>
    private void FollowEdge(Rows inputs, Rows edge, Span<float> distance, Span<float> value)
    {
        using var inner = new Scratch(1);
        foreach (ref Vector<float> factor in distance.Vectors())
            factor = (factor / SlopeReach).AtLeast(1);
        range.Reflect(inputs, edge, distance);
        function.Predict(edge, inner[0]);
        TensorPrimitives.Subtract(value, inner[0], inner[0]);
        TensorPrimitives.MultiplyAdd(distance, inner[0], value, value);
    }

    /// <summary>
    /// A cloud of paths leaves the corners of its range empty, and a fit's slopes there are wild. A search would follow them far
    /// out, and feed what it finds to the date before. So this goes on at the slopes of the cloud's centre, and bends down.
    /// </summary>
    private void FollowTrend(Rows inputs, Rows edge, Span<float> distance, Span<float> value)
    {
        trend ??= [.. Enumerable.Range(0, range.Inputs).Select(CentralSlope)];
        for (int input = 0; input < trend.Length; input++)
        {
            TensorPrimitives.Subtract(inputs[input], edge[input], edge[input]);
            TensorPrimitives.MultiplyAdd(edge[input], trend[input], value, value);
        }

        Bend(distance, value);
    }

    private void Bend(Span<float> distance, Span<float> value)
    {
        TensorPrimitives.Multiply(distance, distance, distance);
        TensorPrimitives.MultiplyAdd(distance, -bend, value, value);
    }

    private float CentralSlope(int input)
    {
        if (!range.Varies(input))
            return 0;
        using var points = new Scratch(range.Inputs);
        using var values = new Scratch(1);
        for (int other = 0; other < range.Inputs; other++)
            points[other].Fill(range.MomentsOf(other).Mean);
        float step = CentralStep * range.MomentsOf(input).Deviation;
        points[input][0] -= step;
        points[input][1] += step;
        function.Predict(points.Rows, values[0]);
        return (values[0][1] - values[0][0]) / (2 * step);
    }
}
