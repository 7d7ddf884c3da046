using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>A contract in a market, on a life or not. The holder chooses when to stop, to get the most value.</summary>
/// <param name="Contract">What pays what, and when.</param>
/// <param name="Market">The prices and the discounting.</param>
/// <param name="Mortality">Null if nobody dies.</param>
public sealed record StoppingProblem(StoppingContract Contract, Market Market, MortalityModel? Mortality = null) : Problem
{
    /// <summary>The market in which the contract's terms were fixed, if Greeks have since shifted it.</summary>
    internal Market? StruckIn { get; init; }

    internal override Deal Deal => new(Contract, Market, Mortality, StruckIn);

    internal override (string Section, object? Part)[] Parts => Deal.Parts;

    /// <summary>The level that the contract follows, at time 0.</summary>
    internal double InitialLevel => Contract.ExposureTo(Market.InitialPrices().Count).Level(Market.InitialPrices());

    /// <summary>What stopping at time 0 pays; null where that is not allowed.</summary>
    internal double? PayoffAtStart => Contract.PayoffAtStart(InitialLevel);

    /// <summary>Checks the parts against each other, and lays out the dates and steps.</summary>
    /// <param name="stepsPerDate">Simulation steps in every period; null leaves them to the market.</param>
    /// <param name="stepScale">Multiplies those steps.</param>
    /// <param name="dates">Take the place of the schedule, for a contract that can stop at any time.</param>
    internal PathPlan Plan(int? stepsPerDate, double stepScale = 1, IReadOnlyList<double>? dates = null)
    {
        TimeGrid grid = Market.GridOn(dates ?? Contract.Schedule(Market), stepsPerDate, stepScale);
        return new PathPlan(this, grid, new PathSimulator(this, grid).Layout);
    }
}

/// <summary>A checked problem, ready to simulate.</summary>
internal sealed record PathPlan(StoppingProblem Problem, TimeGrid Grid, PathLayout Layout)
{
    /// <summary>Null if the problem has a strike, or they are not yet measured.</summary>
    public PathScales? Scales { get; init; }

    /// <summary>The amount that prices are measured against.</summary>
    public double ReferenceAmount => Scales?.Reference ?? Problem.Contract.ReferenceAmount();

    /// <summary>
    /// Those who may stop, in the order in which a step back takes them: the holder moves first, and so comes last.
    /// </summary>
    public Party[] Parties { get; } = Layout.Rights == Rights.Both ? [Party.Issuer, Party.Holder] : [Party.Holder];

    public int LastDate => Grid.Dates.Count - 1;

    public Measure Measure => Problem.Market.PathMeasure();

    public int Assets => Problem.Market.InitialPrices().Count;

    public bool CanStop(int date) => date > 0 && date < LastDate && Problem.Contract.CanStopEarly();

    /// <summary>Refuses real-world paths unless every asset is hedged: their mean payoff is no price.</summary>
    public void CheckMeasure(bool hedged)
    {
        if (Problem.Contract.HoldsFund)
            Problem.Market.RequireFund();
        if (hedged && !Problem.Market.IsTraded)
            throw new InvalidInputException("estimator.type", "is a hedge, but there is no traded asset. Use \"network\".");
        if (Measure == Measure.RealWorld && !(hedged && CreateSimulator().SpansMarket))
        {
            throw new InvalidInputException("market.drift", hedged
                ? "needs a hedge in every asset, but this contract's features sum the assets up. Remove it."
                : "gives real-world paths, which only estimator.type = \"hedging-network\" can price. Remove it, or use that.");
        }
    }

    /// <summary>The same contract, as it was struck, in a shifted market; null if the market cannot be shifted so.</summary>
    public PathPlan? Shifted(MarketShift shift) => Problem.Deal.Shifted(shift) is { } deal ? this with { Problem = Problem.Contract.On(deal) } : null;

    /// <summary>The problem from several spots, whose logs lie up to so far from its own. The first is its own.</summary>
    public PathPlan[] Spread(double reach)
    {
        double spot = Problem.Market.InitialPrices().Min();
        return [.. ((double[])[0, 0.6, -0.6, 0.2, -1, 1, -0.2, 0.35, -0.35])
            .Select(step => Shifted(new MarketShift(Spot: spot * (Math.Exp(step * reach) - 1))) ?? this)];
    }

    public PathBlock[] Allocate(int blocks) => PathBlock.Allocate(Layout, Grid.Dates, blocks);

    public PathSimulator CreateSimulator() => new(Problem, Grid, Scales);
}
