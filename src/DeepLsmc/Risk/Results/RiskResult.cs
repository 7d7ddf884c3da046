using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>The loss up to a horizon, discounted to today, of one contract or of a book.</summary>
public abstract record RiskFigures
{
    private const int EnoughBeyond = 100;

    // A fit that errs by more than this share of the expected shortfall is worth a word.
    private const double LargeError = 0.05;

    private protected RiskFigures()
    {
    }

    /// <summary>Today's value to the holder, under the learnt policy.</summary>
    public required Estimate Value { get; init; }

    /// <summary>The loss's quantile at the level. Its error covers the scenarios' sampling, the fit, and today's value.</summary>
    public Estimate ValueAtRisk { get; private init; }

    /// <summary>The mean loss past that quantile, with the same kind of error.</summary>
    public Estimate ExpectedShortfall { get; private init; }

    /// <summary>The corrections that both include.</summary>
    public required TailCheck Check { get; init; }

    /// <summary>Each scenario's state and fitted loss.</summary>
    public required ScenarioLosses Scenarios { get; init; }

    /// <summary>The scenarios in which a contract runs on from a state that its fit did not cover.</summary>
    public required int ScenariosOutside { get; init; }

    /// <summary>As they were given, but with the horizon on the date that it rounds to.</summary>
    public required RiskOptions Risk { get; init; }

    /// <summary>What the result came from.</summary>
    public required LsmcOptions Options { get; init; }

    /// <summary>What a reader should know.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The time that the call took.</summary>
    public double Seconds { get; init; }

    /// <summary>The part of it that each stage took.</summary>
    public IReadOnlyDictionary<string, double> StageSeconds { get; init; } = new Dictionary<string, double>();

    /// <summary>Whether inner paths, and not the fit, gave the losses of <see cref="ScenariosOutside"/>.</summary>
    internal bool OutsideAreSimulated { get; init; }

    /// <summary>Adds the corrections to the fitted losses' figures, and the notices of the scenarios to those given.</summary>
    internal RiskFigures Completed(LossTail tail, IEnumerable<string> notices, Run run)
    {
        Estimate todaysError = Value with { Value = 0 };
        Estimate quantile = TailCheck.Sum(tail.ValueAtRisk, Check.ValueAtRiskCorrection, todaysError);
        Estimate shortfall = TailCheck.Sum(tail.ExpectedShortfall, Check.ExpectedShortfallCorrection, todaysError);

        // The two corrections may turn the figures' order round. One is then off by that much, so both errors take it in.
        double crossing = Math.Max(0, quantile.Value - shortfall.Value);
        return this with
        {
            ValueAtRisk = TailCheck.Sum(quantile, new Estimate(0, crossing)),
            ExpectedShortfall = new Estimate(
                Math.Max(shortfall.Value, quantile.Value), double.Hypot(shortfall.StandardError, crossing)),
            Notices = [.. Slipped(), .. notices, .. OfScenarios(tail, shortfall)],
            Seconds = run.Seconds,
            StageSeconds = run.StageSeconds,
        };
    }

    private IEnumerable<string> Slipped() => Risk.RealWorld is { } world
        ? Slips.In(RealWorldChecks.Key, world, ignored: $"{RealWorldChecks.Key}.market")
            .Concat(Slips.In(RealWorldChecks.Key, world.Market, ignored: null))
        : [];

    private IEnumerable<string> OfScenarios(LossTail tail, Estimate shortfall)
    {
        bool given = Risk.RealWorld?.File is not null;
        if (tail.Beyond < EnoughBeyond)
        {
            yield return Invariant($"Only {tail.Beyond} scenarios lie past the quantile, so the standard errors are rough too. ")
                + (given ? "Use a file with more." : "Raise risk.scenarios.");
        }

        // Of many drawn scenarios, a few always lie beyond any other sample. In a netted book those may hold all the risk.
        bool single = this is RiskResult;
        if (ScenariosOutside > (single && OutsideAreSimulated && !given ? tail.Beyond / 20 : 0))
        {
            yield return Invariant($"{ScenariosOutside:N0} of the {Scenarios.Count:N0} scenarios lie outside the fitted range. ")
                + (OutsideAreSimulated
                    ? $"Inner paths gave their losses{(single ? ", but the exposure takes the fit at its edge" : "")}."
                    : "They take the fit at its edge, so their losses may be far off, by more than the errors show.");
        }

        if (Check.FitError > LargeError * Math.Abs(shortfall.Value))
        {
            yield return Invariant($"In the tail, the fitted value is off by about {Check.FitError:G2}. ")
                + "The figures are corrected for that, but each scenario's loss and the exposure are not. "
                + "More simulation.training_paths and test_paths may help.";
        }
    }
}

/// <summary>The risk of one contract.</summary>
public sealed record RiskResult : RiskFigures
{
    internal RiskResult()
    {
    }

    /// <summary>The contract's value on every date.</summary>
    public required ExposureProfile Exposure { get; init; }

    /// <summary>To save, or to apply to other scenarios.</summary>
    public required FittedValue FittedValue { get; init; }

    /// <summary>What was valued.</summary>
    public required Problem Problem { get; init; }

    /// <summary>Those that gave today's value.</summary>
    public required int TestPaths { get; init; }
}
