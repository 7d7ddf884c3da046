using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>Steps a market, a life and a contract together, and records what the solver needs. One per thread.</summary>
internal sealed class PathSimulator
{
    // Moneyness stays about linear for this many standard deviations. Heavy tails put stopping boundaries that far out.
    private const float MoneynessReach = 4;

    // Keeps moneyness finite at zero volatility.
    private const float SmallestVariance = 1e-10f;

    // A path whose unit falls below this, in strikes, is worth nothing; dividing by it would overflow.
    private const float SmallestWeight = 1e-20f;

    private readonly StoppingContract contract;
    private readonly MarketSimulator market;
    private readonly MortalitySimulator life;
    private readonly ContractDate today;
    private readonly double initialPrice;
    private readonly float reference;

    // The survival probability and the reciprocal of the remaining standard deviation, on the date last recorded.
    private readonly Rows last = new(2);

    public PathSimulator(StoppingProblem problem, TimeGrid grid)
    {
        (contract, market) = (problem.Contract, problem.Market.CreateSimulator(grid));
        life = problem.Mortality?.CreateSimulator(grid.Dates) ?? new CertainMortalitySimulator([.. grid.Dates.Select(_ => 1.0)]);
        (initialPrice, reference) = (problem.Market.InitialPrices()[0], (float)contract.ReferenceAmount());
        today = new ContractDate(grid.Dates, 1, contract.StateNames().Count);

        bool variance = market.Variance.Count > 0, force = life.Force.Count > 0;
        Layout = new PathLayout(
            1,
            [
                .. variance ? [new("remaining_deviation", FactorRole.Summary), new("variance", FactorRole.Driver)] : (Factor[])[],
                .. force ? [new("force_of_mortality", FactorRole.Driver)] : (Factor[])[],
                .. contract.StateNames().Select(name => new Factor(name, FactorRole.Contract)),
            ],
            [.. HermiteShocks.Names(variance), .. force ? ["mortality"] : (string[])[]],
            LeadingShocks: variance ? 2 : 1);
    }

    public PathLayout Layout { get; }

    public void Simulate(Draw draw, PathBlock paths)
    {
        market.Start(draw);
        life.Start(draw);
        Record(0, paths);
        for (int date = 1; date < paths.Times.Count; date++)
        {
            market.Advance(date);
            life.Advance(date);
            Rows shocks = paths.Shocks(date - 1);
            HermiteShocks.Write(market, paths.Prices(date - 1)[0], last[1], shocks);
            life.Shock.CopyTo(shocks.Slice(shocks.Count - life.Shock.Count, life.Shock.Count));
            Record(date, paths);
        }
    }

    private void Record(int date, PathBlock paths)
    {
        today.MoveTo(date);
        TensorPrimitives.Multiply(market.Prices[0], (float)contract.Units(initialPrice, paths.Times[date]), today.Prices[0]);
        contract.Evaluate(today);
        RecordAmounts(date, paths);
        if (!today.IsMaturity)
            RecordState(date, paths);
    }

    private void RecordAmounts(int date, PathBlock paths)
    {
        Span<Vector<float>> discount = market.Discount.Vectors(), alive = life.Survival.Vectors(), wasAlive = last.Vectors(0);
        Span<Vector<float>> pays = today.Payoff.Vectors(), payoff = paths.Payoff(date).Vectors(), unit = paths.Unit(date).Vectors();
        for (int v = 0; v < unit.Length; v++)
        {
            Vector<float> weight = discount[v] * alive[v];
            payoff[v] = weight * pays[v];
            unit[v] = reference * weight.Where((weight - SmallestWeight).AboveZero());
        }

        if (date > 0)
        {
            Span<Vector<float>> benefit = today.DeathBenefit.Vectors(), flow = paths.Flow(date - 1).Vectors();
            for (int v = 0; v < flow.Length; v++)
                flow[v] = discount[v] * (wasAlive[v] - alive[v]) * benefit[v];
        }

        life.Survival.CopyTo(last[0]);
    }

    private void RecordState(int date, PathBlock paths)
    {
        Rows factors = paths.Factors(date);
        Span<Vector<float>> amount = today.Prices.Vectors(0), price = paths.Prices(date).Vectors(0);
        Span<Vector<float>> variance = market.RemainingVariances.Vectors(0), inverseDeviation = last.Vectors(1);
        Span<Vector<float>> moneyness = paths.Coordinates(date).Vectors(0);
        for (int v = 0; v < price.Length; v++)
        {
            price[v] = amount[v] / reference;
            inverseDeviation[v] = 1f / Vector.SquareRoot(variance[v].AtLeast(SmallestVariance));
            moneyness[v] = VectorMath.Squash(Vector.Log(price[v].AtLeast(1e-30f)) * inverseDeviation[v] / MoneynessReach);
        }

        int row = 0;
        if (market.Variance.Count > 0)
        {
            TensorPrimitives.Reciprocal(last[1], factors[row++]);
            market.Variance[0].CopyTo(factors[row++]);
        }

        life.Force.CopyTo(factors.Slice(row, life.Force.Count));
        today.State.CopyTo(factors.Slice(row + life.Force.Count, today.State.Count));
    }
}
