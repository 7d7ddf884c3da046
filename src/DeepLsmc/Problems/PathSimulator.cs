using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>Steps a market, a life and a contract together, and records what the solver needs. One per thread.</summary>
internal sealed class PathSimulator
{
    // Moneyness stays about linear for this many standard deviations. Heavy tails put stopping boundaries that far out.
    private const float MoneynessReach = 4;

    // A path whose unit falls below this, in strikes, is worth nothing; dividing by it would overflow.
    private const float SmallestWeight = 1e-20f;

    // Dates × terms of the martingale up to which every shock's weight varies with every coordinate.
    private const int MartingaleBudget = 2048;

    private readonly StoppingContract contract;
    private readonly MarketSimulator market;
    private readonly Underlying underlying;
    private readonly MortalitySimulator life;
    private readonly ContractDate today;
    private readonly float reference;

    // By asset, the variance that the contract was struck at over the market's; empty unless Greeks have shifted a certain one.
    // Features are measured with the old variance, so that the policy's fits stay put in the price.
    private readonly float[] struckVariances = [];

    // The survival probability and the reciprocal of the remaining standard deviation, on the date last recorded.
    private readonly Rows last = new(2);

    // The discount factor times the survival probability, on that date.
    private readonly Rows lastWeight = new(1);

    public PathSimulator(StoppingProblem problem, TimeGrid grid)
    {
        (contract, market) = (problem.Contract, problem.Market.CreateSimulator(grid));
        Exposure exposure = contract.ExposureTo(market.Prices.Count);
        (underlying, reference) = (exposure.View(market), (float)contract.ReferenceAmount());
        life = problem.Mortality?.CreateSimulator(grid.Dates) ?? new CertainMortalitySimulator([.. grid.Dates.Select(_ => 1.0)]);
        double struckLevel = exposure.Level((problem.StruckIn ?? problem.Market).InitialPrices());
        var bridge = new PriceBridge(market, grid, problem.Market.DropTimes());
        today = new ContractDate(grid.Dates, market.Prices, bridge, contract.StateNames().Count, struckLevel);

        bool variance = market.Variance.Count > 0, force = life.Force.Count > 0, rate = market.ShortRate.Count > 0;
        if (problem.StruckIn is { } struck && !variance)
        {
            struckVariances = [.. struck.Deviations(grid.Horizon).Zip(
                problem.Market.Deviations(grid.Horizon), (then, now) => now > 0 ? (float)Math.Pow(then / now, 2) : 1)];
        }

        int underlyings = underlying.Prices.Count;
        Factor[] factors =
        [
            .. underlying.Factors,
            .. variance ? [new("remaining_deviation", FactorRole.Summary), new("variance", FactorRole.Driver)] : (Factor[])[],
            .. rate ? [new("short_rate", FactorRole.Driver)] : (Factor[])[],
            .. force ? [new("force_of_mortality", FactorRole.Driver)] : (Factor[])[],
            .. contract.StateNames().Select(name => new Factor(name, FactorRole.Contract)),
        ];
        string[] shocks =
        [
            .. Enumerable.Range(1, underlyings).Select(row => row == 1 ? "return" : $"return_{row}"),
            .. underlying.Shocks, .. HermiteShocks.Names(variance), .. rate ? ["rate"] : (string[])[], .. force ? ["mortality"] : (string[])[],
        ];
        int affordable = MartingaleBudget / (Math.Max(grid.Dates.Count, 12) * (underlyings + factors.Length));
        Layout = new PathLayout(underlyings, factors, shocks, Math.Clamp(affordable, variance ? 2 : 1, shocks.Length));
    }

    public PathLayout Layout { get; }

    public bool SpansMarket => underlying.SpansMarket;

    public void Simulate(Draw draw, PathBlock paths)
    {
        market.Start(draw);
        life.Start(draw);
        today.Bridge.Start(draw);
        Record(0, paths);
        for (int date = 1; date < paths.Times.Count; date++)
        {
            today.Bridge.Leave(date - 1);
            market.Advance(date);
            life.Advance(date);
            Rows shocks = paths.Shocks(date - 1);
            int hermite = Layout.Underlyings + underlying.Shocks.Count;
            underlying.Cross(last[1], shocks.Slice(Layout.Underlyings, underlying.Shocks.Count));
            HermiteShocks.WriteReturns(underlying, paths.Prices(date - 1), shocks);
            HermiteShocks.Write(underlying, market.VarianceShock, last[1], shocks.Slice(hermite, shocks.Count - hermite));
            market.RateShock.CopyTo(shocks.Slice(shocks.Count - life.Shock.Count - market.RateShock.Count, market.RateShock.Count));
            life.Shock.CopyTo(shocks.Slice(shocks.Count - life.Shock.Count, life.Shock.Count));
            Record(date, paths);
        }
    }

    private void Record(int date, PathBlock paths)
    {
        float units = (float)contract.Units(today.StruckLevel, paths.Times[date]);
        for (int asset = 0; asset < struckVariances.Length; asset++)
            TensorPrimitives.Multiply(market.RemainingVariances[asset], struckVariances[asset], market.RemainingVariances[asset]);
        underlying.Observe();
        today.MoveTo(date);
        TensorPrimitives.Multiply(underlying.Prices[0], units, today.Level);
        contract.Evaluate(today);
        RecordAmounts(date, paths);
        if (today.IsMaturity)
            return;
        RecordPrices(date, paths, units / reference);
        RecordFactors(paths.Factors(date));
    }

    private void RecordAmounts(int date, PathBlock paths)
    {
        Span<Vector<float>> discount = market.Discount.Vectors(), alive = life.Survival.Vectors(), wasAlive = last.Vectors(0);
        Span<Vector<float>> pays = today.Payoff.Vectors(), active = today.Active.Vectors();
        Span<Vector<float>> payoff = paths.Payoff(date).Vectors(), unit = paths.Unit(date).Vectors();
        for (int v = 0; v < unit.Length; v++)
        {
            Vector<float> weight = discount[v] * alive[v];
            payoff[v] = weight * pays[v];
            unit[v] = reference * weight.Where(((active[v] * weight) - SmallestWeight).AboveZero());
        }

        if (date > 0)
        {
            Span<Vector<float>> benefit = today.DeathBenefit.Vectors(), flow = paths.Flow(date - 1).Vectors();
            Span<Vector<float>> rebate = today.Rebate.Vectors();
            Span<Vector<float>> weightBefore = lastWeight.Vectors(0);
            for (int v = 0; v < flow.Length; v++)
            {
                Vector<float> midWeight = 0.5f * (weightBefore[v] + (discount[v] * alive[v]));
                flow[v] = (discount[v] * (wasAlive[v] - alive[v]) * benefit[v]) + (midWeight * rebate[v]);
            }
        }

        TensorPrimitives.Multiply(market.Discount, life.Survival, lastWeight[0]);
        life.Survival.CopyTo(last[0]);
    }

    private void RecordPrices(int date, PathBlock paths, float strikesPerPrice)
    {
        Rows prices = paths.Prices(date), coordinates = paths.Coordinates(date);
        for (int row = 0; row < prices.Count; row++)
            TensorPrimitives.Multiply(underlying.Prices[row], strikesPerPrice, prices[row]);
        Span<Vector<float>> level = today.Level.Vectors(), variance = underlying.RemainingVariances.Vectors(0);
        Span<Vector<float>> inverseDeviation = last.Vectors(1), moneyness = coordinates.Vectors(0), first = prices.Vectors(0);
        float reach = MoneynessReach * (float)Math.Sqrt(today.VarianceShare);
        for (int v = 0; v < level.Length; v++)
        {
            inverseDeviation[v] = 1f / Vector.SquareRoot(variance[v].AtLeast(Underlying.SmallestVariance));
            moneyness[v] = VectorMath.Squash(Vector.Log((level[v] / reference).AtLeast(1e-30f)) * inverseDeviation[v] / reach);
        }

        // The other underlyings count by their distance from the first.
        for (int row = 1; row < prices.Count; row++)
        {
            Span<Vector<float>> price = prices.Vectors(row), other = underlying.RemainingVariances.Vectors(row);
            Span<Vector<float>> gap = coordinates.Vectors(row);
            for (int v = 0; v < gap.Length; v++)
            {
                gap[v] = VectorMath.Squash(Vector.Log(price[v].AtLeast(1e-15f) / first[v].AtLeast(1e-15f))
                    / Vector.SquareRoot((variance[v] + other[v]).AtLeast(Underlying.SmallestVariance)));
            }
        }
    }

    private void RecordFactors(Rows factors)
    {
        int row = underlying.Factors.Count;
        underlying.Describe(factors.Slice(0, row));
        if (market.Variance.Count > 0)
        {
            TensorPrimitives.Reciprocal(last[1], factors[row++]);
            market.Variance[0].CopyTo(factors[row++]);
        }

        market.ShortRate.CopyTo(factors.Slice(row, market.ShortRate.Count));
        row += market.ShortRate.Count;
        life.Force.CopyTo(factors.Slice(row, life.Force.Count));
        today.State.CopyTo(factors.Slice(row + life.Force.Count, today.State.Count));
    }
}
