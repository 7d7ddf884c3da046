using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// A simulated market as the noise of a control problem. The rows of a step are what martingales read, the price's growth factor,
/// the discount factor, and the market's factors at the step's end.
/// </summary>
internal sealed class MarketNoise : NoiseSource
{
    public const string Variance = "variance";
    public const string MeanVariance = "mean_variance";
    public const string RelativePrice = "relative_price";

    private readonly MarketSimulator market;
    private readonly IReadOnlyList<double> dates;
    private readonly Rows normals;
    private readonly Rows rows;
    private readonly Rows priceBefore = new(1);
    private readonly Rows discountBefore = new(1);
    private readonly (string Name, Action<int, Span<float>> Write)[] factors;
    private readonly (string Name, bool Rare, Action<Span<float>> Write)[] shocks;

    /// <param name="model">Has one asset.</param>
    /// <param name="grid">The problem's dates.</param>
    /// <param name="prefersShocks">
    /// Whether martingales are to read the market's own shocks unless it is lognormal. Otherwise they read its normals, if those
    /// drive it.
    /// </param>
    /// <param name="struckPrice">What a price among the factors is measured against.</param>
    public MarketNoise(Market model, TimeGrid grid, bool prefersShocks, double struckPrice)
    {
        market = model.CreateSimulator(grid);
        dates = grid.Dates;

        // Normals say nothing of jumps, nor of what a dividend in cash does to a return.
        bool followsNormals = market.JumpTotals.Count == 0 && !market.ReturnsDependOnPrice;
        normals = market.IsLognormal || (followsNormals && !prefersShocks) ? market.TrackNormals() : new Rows(0);
        factors = [.. ListFactors((float)struckPrice)];
        shocks = normals.Count > 0 || model.PathMeasure() != Measure.RiskNeutral ? [] : [.. ListShocks(model.FixedPaths is null)];
        rows = new Rows(Terms + 2 + factors.Length);
    }

    public MarketSimulator Market => market;

    public int Normals => normals.Count;

    public IReadOnlyList<(string Name, bool Rare)> Shocks => [.. shocks.Select(shock => (shock.Name, shock.Rare))];

    public IReadOnlyList<string> FactorNames => [.. factors.Select(factor => factor.Name)];

    /// <summary>The factors on the date that the market has reached.</summary>
    public Rows Factors => rows.Slice(Terms + 2, factors.Length);

    private int Terms => normals.Count + shocks.Length;

    public override void Start(Draw draw)
    {
        market.Start(draw);
        WriteFactors(0);
    }

    public override Rows On(int date)
    {
        market.Prices[0].CopyTo(priceBefore[0]);
        market.Discount.CopyTo(discountBefore[0]);
        market.Advance(date + 1);
        normals.CopyTo(rows);
        for (int shock = 0; shock < shocks.Length; shock++)
            shocks[shock].Write(rows[shock]);
        WriteRatio(market.Prices[0], priceBefore[0], rows[Terms]);
        WriteRatio(market.Discount, discountBefore[0], rows[Terms + 1]);
        WriteFactors(date + 1);
        return rows;
    }

    /// <summary>A price that has reached zero stays there.</summary>
    private static void WriteRatio(Span<float> after, Span<float> before, Span<float> output)
    {
        Span<Vector<float>> top = after.Vectors();
        Span<Vector<float>> bottom = before.Vectors();
        Span<Vector<float>> ratio = output.Vectors();
        for (int v = 0; v < ratio.Length; v++)
            ratio[v] = top[v] / bottom[v].AtLeast(1e-37f);
    }

    /// <summary>Writes a·b − c.</summary>
    private static void WriteProduct(Span<float> a, Span<float> b, Span<float> c, Span<float> output)
    {
        TensorPrimitives.Multiply(a, b, output);
        TensorPrimitives.Subtract(output, c, output);
    }

    private void WriteFactors(int date)
    {
        for (int factor = 0; factor < factors.Length; factor++)
            factors[factor].Write(date, Factors[factor]);
    }

    /// <summary>At the maturity no time is left to take a mean over, and the row stays as it was.</summary>
    private void WriteMeanVariance(int date, Span<float> row)
    {
        if (date < dates.Count - 1)
            TensorPrimitives.Divide(market.RemainingVariances[0], (float)(dates[^1] - dates[date]), row);
    }

    /// <summary>A variance with a memory is summed up by its present level and its expected mean up to the maturity.</summary>
    private IEnumerable<(string, Action<int, Span<float>>)> ListFactors(float struckPrice)
    {
        if (market.Variance.Count > 0)
            yield return (Variance, (_, row) => market.Variance[0].CopyTo(row));
        if (market.HasMemory)
            yield return (MeanVariance, WriteMeanVariance);
        foreach (MarketRow factor in market.Factors)
            yield return (factor.Name, (_, row) => factor.Row[0].CopyTo(row));
        if (market.ReturnsDependOnPrice)
            yield return (RelativePrice, (_, row) => TensorPrimitives.Divide(market.Prices[0], struckPrice, row));
    }

    /// <summary>
    /// The return, the squares and products of the diffusion W and the variance's Z, and what the market declares.
    /// </summary>
    private IEnumerable<(string, bool, Action<Span<float>>)> ListShocks(bool simulated)
    {
        yield return ("return", false, row => market.Returns[0].CopyTo(row));
        if (!simulated)
            yield break;
        Rows w = market.Diffusions;
        Rows z = market.VarianceShock;
        yield return ("ww", false, row => WriteProduct(w[0], w[0], market.QuadraticVariations[0], row));
        if (z.Count > 0)
        {
            yield return ("z", false, row => z[0].CopyTo(row));
            yield return ("zw", false, row => WriteProduct(z[0], w[0], z[2], row));
        }

        foreach (MarketRow shock in market.Shocks)
            yield return (shock.Name, shock.Rare, row => shock.Row[0].CopyTo(row));
    }
}
