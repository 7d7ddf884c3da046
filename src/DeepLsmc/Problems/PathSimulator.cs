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
    // A path whose unit falls below this, in strikes, is worth nothing; dividing by it would overflow.
    private const float SmallestWeight = 1e-20f;

    private readonly StoppingContract contract;
    private readonly MarketSimulator market;
    private readonly Underlying underlying;
    private readonly MortalitySimulator life;
    private readonly ContractDate today;
    private readonly Action evaluate;

    // By asset, the variance that the contract was struck at over the market's; empty unless Greeks have shifted a certain one.
    // Features are measured with the old variance, so that the policy's fits stay put in the price.
    private readonly float[] struckVariances = [];

    private readonly PathPart[] parts;

    // The survival probability on the date last recorded.
    private readonly Rows lastSurvival = new(1);

    // The discount factor times the survival probability, on that date.
    private readonly Rows lastWeight = new(1);

    private readonly Rows persistence = new(1);
    private readonly bool strikeMoves;
    private readonly Provisions provisions;

    // By date, its index among the contract's own. It is negative on a pause: a date that the contract does not see.
    private readonly int[] contractDates;

    public PathSimulator(StoppingProblem problem, TimeGrid grid, PathScales? scales = null)
    {
        contract = problem.Contract;
        strikeMoves = contract.StrikeMoves;
        provisions = contract.Provides();
        if (provisions.HasFlag(Provisions.Issuer) && !contract.CanStopEarly())
            throw new InvalidOperationException("A contract with Provisions.Issuer must return true from CanStopEarly().");
        market = problem.Market.CreateSimulator(grid);
        CheckMarket();
        Exposure exposure = contract.ExposureTo(market.Prices.Count);
        double[] seen = [.. contract.DatesAreOpen || contract.StopsAnyTime ? grid.Dates : contract.Schedule(problem.Market)];
        contractDates = [.. grid.Dates.Select(time => TimeGrid.Lists(seen, time) ? TimeGrid.Locate(seen, time) : -1)];
        life = problem.Deal.Mortality is not { } mortality ? new CertainMortalitySimulator([.. seen.Select(_ => 1.0)])
            : contract.Follow(mortality, seen);
        today = new ContractDate(problem, new TimeGrid(seen, _ => 1), market, exposure);
        underlying = exposure.View(market, today.StruckPrices);
        evaluate = contract.Prepare(today);
        double strike = contract.ReferenceAmount();
        bool signedLevel = strike <= 0 || market.HasNegativePrices || underlying is LevelOfAll;
        Coordinates = new Coordinates(
            underlying, today, strike, signedLevel ? contract.Lead(underlying.Prices.Count) : null, scales);

        if (problem.StruckIn is { } struck && market.Variance.Count == 0)
        {
            struckVariances = [.. struck.Deviations(grid.Horizon).Zip(
                problem.Market.Deviations(grid.Horizon), (then, now) => now > 0 ? (float)Math.Pow(then / now, 2) : 1)];
        }

        parts =
        [
            underlying,
            Coordinates,
            new DiffusionPart(today, underlying, grid.Dates.Count - 1),
            DeclaredPart.Of(market),
            DeclaredPart.Of(life),
            DeclaredPart.Of(today),
        ];
        Layout = PartLayout.Of(parts, underlying.Prices.Count, market, grid.Dates.Count) with { Rights = contract.Rights };
    }

    public PathLayout Layout { get; }

    public Coordinates Coordinates { get; }

    public bool SpansMarket => underlying.SpansMarket;

    /// <summary>The date last recorded, as are the next two.</summary>
    public ContractDate Today => today;

    /// <summary>The probability of being alive: one row.</summary>
    public Rows Survival => lastSurvival;

    /// <summary>The share of living holders that has not lapsed.</summary>
    public Span<float> Persistence => persistence[0];

    /// <param name="draw">The random numbers.</param>
    /// <param name="paths">Receives the dates up to the last that it keeps.</param>
    /// <param name="observe">Called with each date, once it is recorded.</param>
    /// <param name="until">A date on which to end sooner.</param>
    public void Simulate(Draw draw, PathBlock paths, Action<int>? observe = null, int? until = null)
    {
        market.Start(draw);
        life.Start(draw);
        today.Bridge.Start(draw);
        Persistence.Fill(1);
        Record(0, paths);
        observe?.Invoke(0);
        for (int date = 1; date <= (until ?? paths.LastKept); date++)
        {
            today.Bridge.Leave(date - 1);
            market.Advance(date);
            if (contractDates[date] >= 0)
                life.Advance(contractDates[date]);
            else
                life.Shock.Clear();
            RecordShocks(paths.Prices(date - 1), paths.Shocks(date - 1));
            Record(date, paths);
            observe?.Invoke(date);
        }
    }

    private void CheckMarket()
    {
        if (contract.NeedsAssets && !market.HasAssets)
            throw new InvalidInputException(
                "market.type", "has no asset, which this contract pays on. Use a swaption or a formula.");
        if (market.HasNegativePrices && !contract.TakesNegativePrices)
            throw new InvalidInputException("contract.type", "needs positive prices, and the market has others. Use a formula.");
    }

    private void RecordShocks(Rows pricesBefore, Rows shocks)
    {
        int row = Layout.Underlyings;
        foreach (PathPart part in parts)
        {
            part.Cross(Coordinates.InverseDeviations, shocks.Slice(row, part.Shocks.Count));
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
        if (contractDates[date] >= 0)
            Evaluate(contractDates[date], units);
        else
            Pause(units);
        RecordAmounts(date, paths);
        if (date > 0 && provisions.HasFlag(Provisions.Lapses))
            RecordLapses(date, paths);
        if (Layout.Rights != Rights.Positive)
            RecordRights(date, paths);
        if (today.IsMaturity)
            return;
        Coordinates.Write(units, paths.Prices(date), paths.Coordinates(date));
        if (contractDates[date] < 0 && Coordinates.IsDerived)
            Coordinates.LeadByPrice(paths.Prices(date), paths.Coordinates(date));
        if (contract.DrawsUnits)
            TensorPrimitives.Multiply(paths.Prices(date)[0], today.UnitsLeft, paths.Prices(date)[0]);
        if (strikeMoves)
        {
            TensorPrimitives.Multiply(paths.Unit(date), today.StrikeGrowth, paths.Unit(date));
            TensorPrimitives.Divide(paths.Prices(date)[0], today.StrikeGrowth, paths.Prices(date)[0]);
        }

        RecordFactors(paths.Factors(date));
    }

    private void Evaluate(int contractDate, float units)
    {
        today.MoveTo(contractDate);
        WriteLevel(units);
        evaluate();
    }

    /// <summary>Nothing is paid or open, and the contract remembers what it did. A level of its own making stays too.</summary>
    private void Pause(float units)
    {
        today.Pause();
        if (Coordinates.IsDerived)
            return;
        WriteLevel(units);
        if (contract.DrawsUnits)
            TensorPrimitives.Multiply(today.Level, today.UnitsLeft, today.Level);
        if (strikeMoves)
            TensorPrimitives.Divide(today.Level, today.StrikeGrowth, today.Level);
    }

    private void WriteLevel(float units)
    {
        underlying.WriteLevel(today.Level);
        TensorPrimitives.Multiply(today.Level, units, today.Level);
    }

    private void RecordAmounts(int date, PathBlock paths)
    {
        Span<Vector<float>> discount = market.Discount.Vectors(), alive = life.Survival.Vectors();
        Span<Vector<float>> wasAlive = lastSurvival.Vectors(0);
        Span<Vector<float>> pays = today.Payoff.Vectors(), active = today.Active.Vectors();
        Span<Vector<float>> payoff = paths.Payoff(date).Vectors(), unit = paths.Unit(date).Vectors();
        float reference = Coordinates.Reference;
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
        if (date > 0 && provisions.HasFlag(Provisions.Coupons))
            TensorPrimitives.MultiplyAdd(today.Coupon, lastWeight[0], paths.Flow(date - 1), paths.Flow(date - 1));
        for (int flow = 0; date > 0 && flow < today.Flows.Count; flow++)
            TensorPrimitives.MultiplyAdd(today.Flows[flow], lastWeight[0], paths.Flow(date - 1), paths.Flow(date - 1));
    }

    /// <summary>Lapses follow the date's deaths. Like them they are a weight, and pay a flow.</summary>
    private void RecordLapses(int date, PathBlock paths)
    {
        if (today.IsMaturity)
            today.LapseShare.Clear();
        Span<Vector<float>> share = today.LapseShare.Vectors();
        Span<Vector<float>> pays = today.LapsePayoff.Vectors();
        Vector<int> sound = Vector<int>.AllBitsSet;
        Span<Vector<float>> stays = Persistence.Vectors();
        Span<Vector<float>> weight = lastWeight.Vectors(0);
        Span<Vector<float>> flow = paths.Flow(date - 1).Vectors();
        Span<Vector<float>> payoff = paths.Payoff(date).Vectors();
        Span<Vector<float>> unit = paths.Unit(date).Vectors();
        for (int v = 0; v < stays.Length; v++)
        {
            sound &= Vector.LessThanOrEqual(Vector.Abs(share[v] - 0.5f), new Vector<float>(0.5f));
            flow[v] = stays[v] * (flow[v] + (share[v] * (weight[v] * pays[v])));
            stays[v] -= stays[v] * share[v];
            stays[v] = stays[v].Where(((stays[v] * weight[v]) - SmallestWeight).AboveZero());
            payoff[v] *= stays[v];
            unit[v] *= stays[v];
        }

        if (sound != Vector<int>.AllBitsSet)
            throw new InvalidInputException("contract", $"writes a LapseShare on date {today.Date} that is not from 0 to 1.");
    }

    private void RecordRights(int date, PathBlock paths)
    {
        Span<float> open = provisions.HasFlag(Provisions.HolderWindows) ? today.HolderOpen : today.Payoff;
        TensorPrimitives.Min(open, paths.Unit(date), paths.Open(date, Party.Holder));
        TensorPrimitives.Max(paths.Open(date, Party.Holder), 0, paths.Open(date, Party.Holder));
        if (Layout.Rights != Rights.Both)
            return;
        TensorPrimitives.Min(today.IssuerOpen, paths.Unit(date), paths.Open(date, Party.Issuer));
        TensorPrimitives.Multiply(today.IssuerPayoff, lastWeight[0], paths.Payoff(date, Party.Issuer));
        TensorPrimitives.Multiply(paths.Payoff(date, Party.Issuer), Persistence, paths.Payoff(date, Party.Issuer));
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
