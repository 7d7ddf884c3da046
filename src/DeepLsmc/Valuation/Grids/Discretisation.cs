using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// What the time grid leaves in one price: the market's steps, the life's, the dates of exercise, and a discrete hedge.
/// </summary>
internal sealed class Discretisation
{
    // The two lives share their noise, so few paths tell them apart.
    private const double LifePathShare = 1.0 / 64;

    private readonly Setup setup;
    private readonly PriceResult result;
    private readonly Tolerance tolerance;
    private readonly Run run;
    private readonly GridError? steps;
    private readonly Lazy<GridError[]> parts;

    /// <summary>Measures the market's steps now, since finer ones may replace the price, and the rest when asked.</summary>
    public Discretisation(Setup setup, PriceResult result, Tolerance tolerance, Run run)
    {
        this.setup = setup;
        this.result = result;
        this.tolerance = tolerance;
        this.run = run;
        steps = Timed(aside => StepError.Measure(setup, Policy, Value, tolerance, aside));
        parts = new(() => [.. new[] { steps, Timed(OfLife), OfDates, Timed(OfHedge) }.OfType<GridError>()]);
        OfDates = Timed(aside => setup is StoppingSetup stopping ? ExerciseDates.Measure(stopping, result, aside) : null);
    }

    /// <summary>Finer steps to price on again; null if there is no call for them.</summary>
    public Resolution? Refinement => StepError.Refine(setup, Policy, Value, steps, tolerance);

    /// <summary>The sum of the parts, whose signs may agree. Null if one cannot be measured.</summary>
    public double? Size => HedgeIsUnmeasured ? null : parts.Value.Sum(part => part.Size);

    /// <summary>Null unless the holder may stop between the dates.</summary>
    public GridError? OfDates { get; }

    private Policy Policy => result.Policy;

    private Estimate Value => new(result.Value, result.StandardError);

    private bool HedgeIsUnmeasured => setup.Problem.Deal?.Market.RiskNeutral().PathMeasure() == Measure.RealWorld;

    /// <summary>Says which parts are too large, if any.</summary>
    /// <param name="show">Turns a size in the price's unit into words for the figure that is reported.</param>
    public IEnumerable<string> Notices(Func<double, string> show)
    {
        if (HedgeIsUnmeasured)
            yield return "A hedge on dates leaves a bias under a drift. "
                + "It is not measured: the market offers no risk-neutral paths.";
        double allowed = tolerance.For(result.StandardError);
        if (parts.Value.Sum(part => part.Size) <= allowed)
            yield break;
        foreach (GridError part in parts.Value.Where(part => part.Size > allowed / parts.Value.Length))
            yield return $"The value may be off by about {show(part.Size)}, from {part.Cause}. {part.Remedy}";
    }

    /// <summary>Halves the life's steps. Their bias is of the first order at worst, so it is at most twice the change.</summary>
    private GridError? OfLife(Run aside)
    {
        if (setup.Problem is not StoppingProblem problem || problem.Mortality?.WithHalvedSteps() is not { } finer)
            return null;
        Resolution few = setup.Resolution with { PathShare = LifePathShare * setup.Resolution.PathShare, Probe = true };
        double change = ValueOf(problem with { Mortality = finer }, few, aside) - ValueOf(problem, few, aside);
        return new GridError(
            2 * Math.Abs(change), "the steps of the mortality", "More contract dates make them shorter than a month.");
    }

    /// <summary>A hedge on dates leaves some risk, which earns the drift. On risk-neutral paths it earns nothing.</summary>
    private GridError? OfHedge(Run aside)
    {
        if (setup is not StoppingSetup { Plan: { Measure: Measure.RealWorld, Problem: var problem } } || HedgeIsUnmeasured)
            return null;
        if (problem.Contract.DatesAreOpen)
            return null;
        Resolution probe = setup.Resolution with { Probe = true };
        double neutral = ValueOf(problem with { Market = problem.Market.RiskNeutral() }, probe, aside);
        return new GridError(
            Math.Abs(result.Value - neutral),
            Invariant($"hedging on {setup.Dates.Count - 1:N0} dates under a drift"),
            Invariant($"On risk-neutral paths the policy's price is {neutral:G5}. Remove market.drift, or add contract dates."));
    }

    private double ValueOf(Problem problem, Resolution resolution, Run aside) =>
        Setup.Of(problem, setup.Options, Effort.Trial, resolution).Value(Policy, aside).Best.Estimate.Value;

    private GridError? Timed(Func<Run, GridError?> measure) =>
        run.Time("discretisation", () => measure(run.Aside(" on another grid")));
}
