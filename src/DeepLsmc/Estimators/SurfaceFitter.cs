using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>A run of an estimator's fits, on the scale that its transform asks for.</summary>
internal sealed class SurfaceFitter : IFitter, IWarmFitter
{
    private readonly Estimator estimator;
    private readonly IFitter inner;
    private readonly FitContext context;
    private readonly BiasCorrection correction;
    private readonly double? exponent;

    /// <param name="estimator">Any.</param>
    /// <param name="context">For its fitter.</param>
    /// <param name="utilityExponent">γ, if the values are utilities of the form x^γ/γ.</param>
    public SurfaceFitter(Estimator estimator, FitContext context, double? utilityExponent = null)
    {
        if (estimator is { Transform: ResponseTransform.None, Correction: not (null or BiasCorrection.None) })
            throw new InvalidInputException("estimator.correction", "undoes a transform, but there is none. Set estimator.transform, or remove it.");
        if (estimator.Response == Response.HedgedValue)
            throw new InvalidInputException("estimator.transform", "cannot be used with the hedging network, whose derivative is the hedge.");
        exponent = estimator.Transform switch
        {
            ResponseTransform.Log => 0,
            ResponseTransform.InverseUtility => utilityExponent
                ?? throw new InvalidInputException("estimator.transform", "cannot be inverse-utility: the problem states no utility. Use log."),
            _ => null,
        };
        this.estimator = estimator;
        this.context = context;
        correction = estimator.Correction ?? BiasCorrection.Heteroskedastic;
        inner = estimator.Start(context);
    }

    /// <summary>Whether fits may run at the same time, each with threads of its own.</summary>
    public bool FitsApart => estimator.FitsApart;

    /// <param name="sample">Holds the inputs. Its response is overwritten.</param>
    /// <param name="responses">One for each observation.</param>
    public Surface Fit(Sample sample, ReadOnlySpan<double> responses) => Fit(inner, context, sample, responses);

    /// <summary>The same on other threads, if <see cref="FitsApart"/>.</summary>
    public Surface Fit(Sample sample, ReadOnlySpan<double> responses, Workers workers)
    {
        if (workers == context.Workers)
            return Fit(sample, responses);
        FitContext apart = context with { Workers = workers };
        using IFitter own = estimator.Start(apart);
        return Fit(own, apart, sample, responses);
    }

    public FittedFunction Fit(Sample sample) => Fit(sample, Array.ConvertAll(sample.Responses.ToArray(), response => (double)response));

    public Weights ExportState() => (inner as IWarmFitter)?.ExportState() ?? new Weights();

    public void RestoreState(Weights state) => (inner as IWarmFitter)?.RestoreState(state);

    public void Dispose() => inner.Dispose();

    private Surface Fit(IFitter fitter, FitContext within, Sample sample, ReadOnlySpan<double> responses) => exponent is { } power
        ? TransformedSurface.Fit(fitter, sample, responses, power, correction, within)
        : DirectSurface.Fit(fitter, sample, responses, within);
}
