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

    private readonly PathPart[] parts;

    // On the date last recorded: the survival probability, and one over the remaining standard deviation.
    private readonly Rows lastSurvival = new(1);
    private readonly Rows inverseDeviations = new(1);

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

        if (problem.StruckIn is { } struck && market.Variance.Count == 0)
        {
            struckVariances = [.. struck.Deviations(grid.Horizon).Zip(
                problem.Market.Deviations(grid.Horizon), (then, now) => now > 0 ? (float)Math.Pow(then / now, 2) : 1)];
        }

        parts =
        [
            underlying,
            new DiffusionPart(market, underlying),
            DeclaredPart.Of(market),
            DeclaredPart.Of(life),
            DeclaredPart.Of(contract, today),
        ];
        Layout = LayOut(grid.Dates.Count);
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
            RecordShocks(paths.Prices(date - 1), paths.Shocks(date - 1));
            Record(date, paths);
        }
    }

    private PathLayout LayOut(int dates)
    {
        int underlyings = underlying.Prices.Count;
        Factor[] factors = [.. parts.SelectMany(part => part.Factors)];
        string[] returns = [.. Enumerable.Range(1, underlyings).Select(row => row == 1 ? "return" : $"return_{row}")];
        string[] shocks = [.. returns, .. parts.SelectMany(part => part.Shocks)];
        int affordable = MartingaleBudget / (Math.Max(dates, 12) * (underlyings + factors.Length));
        int leading = Math.Clamp(affordable, 1 + market.Variance.Count, shocks.Length);
        return new PathLayout(underlyings, factors, shocks, leading)
        {
            RareShocks = [.. returns.Select(_ => false), .. parts.SelectMany(part => part.Shocks.Select((_, at) => part.IsRare(at)))],
        };
    }

    private void RecordShocks(Rows pricesBefore, Rows shocks)
    {
        int row = Layout.Underlyings;
        foreach (PathPart part in parts)
        {
            part.Cross(inverseDeviations[0], shocks.Slice(row, part.Shocks.Count));
            row += part.Shocks.Count;
        }

        underlying.WriteReturns(pricesBefore, shocks);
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
        Span<Vector<float>> discount = market.Discount.Vectors(), alive = life.Survival.Vectors();
        Span<Vector<float>> wasAlive = lastSurvival.Vectors(0);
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
        life.Survival.CopyTo(lastSurvival[0]);
    }

    private void RecordPrices(int date, PathBlock paths, float strikesPerPrice)
    {
        Rows prices = paths.Prices(date), coordinates = paths.Coordinates(date);
        for (int row = 0; row < prices.Count; row++)
            TensorPrimitives.Multiply(underlying.Prices[row], strikesPerPrice, prices[row]);
        Span<Vector<float>> level = today.Level.Vectors(), variance = underlying.RemainingVariances.Vectors(0);
        Span<Vector<float>> inverseDeviation = inverseDeviations.Vectors(0);
        Span<Vector<float>> moneyness = coordinates.Vectors(0), first = prices.Vectors(0);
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
        int row = 0;
        foreach (PathPart part in parts)
        {
            part.Describe(factors.Slice(row, part.Factors.Count));
            row += part.Factors.Count;
        }
    }
}
