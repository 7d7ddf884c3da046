using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// A market as the part of a control problem that no action moves. Its factors are the last entries of the state. They come from
/// forward simulation, so the market need not restart from them, and they may merely sum up its history.
/// </summary>
internal sealed class MarketDrive
{
    // Hardly any path's log price rises by more standard deviations.
    private const double Tail = 3.5;

    private readonly bool prefersShocks;
    private readonly double struckPrice;
    private MarketResponse? response;

    /// <exception cref="InvalidInputException">The market has no one asset whose paths give prices.</exception>
    public MarketDrive(Deal deal, IReadOnlyList<double> times, ControlSettings settings)
    {
        Market = deal.Market;
        if (Market.InitialPrices().Count is not 1 and int assets)
            throw new InvalidInputException("contract.type", $"is a contract on one asset, but the market has {assets}.");
        if (Market.PathMeasure() == Measure.RealWorld)
        {
            throw new InvalidInputException(
                "market.drift",
                "does not suit this contract: the mean payoff on real-world paths is no price without a hedge. Of the "
                + "contracts with withdrawals, only a gmwb with contract.withdrawals = \"static\" is hedged. Remove it.");
        }

        Grid = Market.GridOn(times, settings.StepsPerDate, settings.StepScale ?? 1);
        prefersShocks = settings.PrefersShocks;
        struckPrice = (deal.StruckIn ?? Market).InitialPrices()[0];
        MarketNoise noise = CreateNoise();
        if (noise.Market is not { HasAssets: true, HasNegativePrices: false })
            throw new InvalidInputException("market", "has no asset with a positive price, which an account must follow.");
        Normals = noise.Normals;
        Shocks = noise.Shocks;
        FactorNames = noise.FactorNames;
        IsLognormal = noise.Market.IsLognormal;

        noise.Start(default);
        InitialFactors = [.. Enumerable.Range(0, FactorNames.Count).Select(factor => (double)noise.Factors[factor][0])];
        double deviation = Math.Sqrt(noise.Market.RemainingVariances[0][0]);
        CertainDiscounts = RunToMaturity(noise);
        IsCertain = deviation == 0 && CertainDiscounts is not null;
        Reach = Math.Max(0, -Math.Log(TensorPrimitives.Average<float>(noise.Market.Discount))) + (Tail * deviation);
    }

    public Market Market { get; }

    public TimeGrid Grid { get; }

    /// <summary>
    /// How many of the first rows of the noise are standard normals. Martingales read those, or else the shocks.
    /// </summary>
    public int Normals { get; }

    public IReadOnlyList<(string Name, bool Rare)> Shocks { get; }

    public IReadOnlyList<string> FactorNames { get; }

    public double[] InitialFactors { get; }

    /// <summary>Whether a period's normals settle all that happens in it.</summary>
    public bool IsLognormal { get; }

    /// <summary>Whether all its paths are alike.</summary>
    public bool IsCertain { get; }

    /// <summary>The discount factor of each period; null if interest is random.</summary>
    public double[]? CertainDiscounts { get; }

    /// <summary>A log growth of the price up to the last date that hardly any path exceeds.</summary>
    public double Reach { get; }

    public int GrowthRow => Normals + Shocks.Count;

    public int DiscountRow => GrowthRow + 1;

    public int FirstFactorRow => GrowthRow + 2;

    public int RowCount => FirstFactorRow + FactorNames.Count;

    public MarketNoise CreateNoise() => new(Market, Grid, prefersShocks, struckPrice);

    /// <summary>
    /// The solver simulates the market itself. This step is for callers who bring normals: see <see cref="MarketResponse"/>.
    /// </summary>
    public Outcome Step(IBlockModel model, ref State state, ReadOnlySpan<double> normals)
    {
        if (Normals == 0)
            throw model.Scalar.Refuse(state, "normals cannot drive a step: the market offers none.");
        var block = new StateBlock(1, state.Values.Length) { Date = state.Date, [0] = state };
        var noise = new StepNoise(RowCount, 1);
        var outcomes = new Outcomes(1);
        (response ??= new MarketResponse(this)).Write(block, normals, noise);
        model.Advance(block, noise, branch: 0, block, outcomes);
        block.Values.CopyTo(state.Values);
        return new Outcome(outcomes.Discounts[0], outcomes.Flows[0]);
    }

    /// <summary>
    /// Turns a factor into an input of a regression, in place. Variances and prices have long tails, along which a polynomial
    /// runs wild, so the first are read by their roots and the second as x/(1 + x). Fits that read normals take the factors as
    /// they are.
    /// </summary>
    public void Tame(int factor, Span<float> values)
    {
        if (Normals == 0 && FactorNames[factor] is MarketNoise.Variance or MarketNoise.MeanVariance)
        {
            TensorPrimitives.MaxNumber(values, 0, values);
            TensorPrimitives.Sqrt(values, values);
        }
        else if (FactorNames[factor] == MarketNoise.RelativePrice)
        {
            TensorPrimitives.Add(values, 1, values);
            TensorPrimitives.Reciprocal(values, values);
            TensorPrimitives.Subtract(1, values, values);
        }
    }

    private double[]? RunToMaturity(MarketNoise noise)
    {
        var discounts = new double[Grid.Dates.Count - 1];
        bool certain = true;
        for (int date = 0; date < discounts.Length; date++)
        {
            Span<float> byPath = noise.On(date)[DiscountRow];
            discounts[date] = byPath[0];
            certain &= !byPath.ContainsAnyExcept(byPath[0]);
        }

        return certain ? discounts : null;
    }
}
