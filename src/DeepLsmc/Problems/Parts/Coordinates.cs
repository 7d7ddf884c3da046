using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>What a contract without a positive strike says of its level, less its reference amount.</summary>
internal readonly record struct LeadShape
{
    /// <summary>The places at which the value bends. If there are any, the level is zero at one.</summary>
    public int Kinks { get; init; }

    /// <summary>Whether the level combines several amounts, so that it counts in proportion to the price.</summary>
    public bool IsRelative { get; init; }

    /// <summary>Whether the level leaves the first price open.</summary>
    public bool NeedsPrice { get; init; }
}

/// <summary>
/// Writes a date's prices in the unit of the fits, and the coordinates that stand for them. With a strike and positive prices the
/// first is the log-moneyness. Otherwise it is the contract's level, on <see cref="PathScales"/> that training paths gave.
/// </summary>
internal sealed class Coordinates : PathPart
{
    // The first coordinate stays about linear for this many standard deviations. Heavy tails put stopping boundaries so far out.
    private const float Reach = 4;

    private readonly Underlying underlying;
    private readonly ContractDate today;
    private readonly float strike;
    private readonly bool signedPrices;
    private readonly LeadShape? shape;
    private readonly PathScales scales;
    private readonly Rows inverseDeviations = new(1);
    private float initialDeviation;

    /// <param name="underlying">The prices.</param>
    /// <param name="today">Gives the level.</param>
    /// <param name="strike">Where that level bends.</param>
    /// <param name="shape">Null takes the log-moneyness.</param>
    /// <param name="scales">Null before they are measured.</param>
    public Coordinates(Underlying underlying, ContractDate today, double strike, LeadShape? shape, PathScales? scales)
    {
        this.underlying = underlying;
        this.today = today;
        this.strike = (float)strike;
        this.shape = shape;
        this.scales = shape is null ? new PathScales(strike, 0, 1) : scales ?? new PathScales(1, 0, 1);
        signedPrices = today.Market.HasNegativePrices;
        Factors = shape is { NeedsPrice: true } ? [new Factor("price_level", FactorRole.Derived)] : [];
    }

    /// <summary>The amount that prices and payments are measured against.</summary>
    public float Reference => (float)scales.Reference;

    public bool IsDerived => shape is not null;

    /// <summary>One over the first underlying's remaining standard deviation, on the date last written.</summary>
    public Span<float> InverseDeviations => inverseDeviations[0];

    public override void Describe(Rows factors)
    {
        if (factors.Count == 0)
            return;
        TensorPrimitives.Divide(underlying.Prices[0], Reference, factors[0]);
        foreach (ref Vector<float> price in signedPrices ? [] : factors.Vectors(0))
            price = Vector.Log(price.AtLeast(1e-15f));
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
    }

    /// <param name="units">Of the underlyings, that the contract follows.</param>
    /// <param name="prices">Receives them, over the reference amount.</param>
    /// <param name="coordinates">Receives a row for each underlying.</param>
    public void Write(float units, Rows prices, Rows coordinates)
    {
        for (int row = 0; row < prices.Count; row++)
            TensorPrimitives.Multiply(underlying.Prices[row], units / Reference, prices[row]);
        Span<Vector<float>> variance = underlying.RemainingVariances.Vectors(0);
        Span<Vector<float>> inverse = inverseDeviations.Vectors(0);
        for (int v = 0; v < inverse.Length; v++)
            inverse[v] = 1f / Vector.SquareRoot(variance[v].AtLeast(Underlying.SmallestVariance));
        if (shape is { } given)
            WriteLead(given, coordinates[0]);
        else
            WriteMoneyness(coordinates.Vectors(0));
        for (int row = 1; row < prices.Count; row++)
            WriteGap(prices, row, coordinates.Vectors(row));
    }

    /// <summary>Puts the first price in the place of a level that the contract has not worked out on the date.</summary>
    public static void LeadByPrice(Rows prices, Rows coordinates)
    {
        Span<Vector<float>> price = prices.Vectors(0);
        Span<Vector<float>> lead = coordinates.Vectors(0);
        for (int v = 0; v < lead.Length; v++)
            lead[v] = VectorMath.Squash(price[v].AtLeast(-1e15f).AtMost(1e15f) / 2f);
    }

    /// <summary>The level's distance from its kink, in currency at the first price of time 0.</summary>
    public void WriteDistance(Span<float> distances)
    {
        TensorPrimitives.Subtract(today.Level, strike, distances);
        if (shape is not { IsRelative: true } || signedPrices)
            return;
        Span<Vector<float>> price = underlying.Prices.Vectors(0);
        Span<Vector<float>> distance = distances.Vectors();
        for (int v = 0; v < distance.Length; v++)
            distance[v] /= (price[v] / Reference).AtLeast(1e-6f);
    }

    private void WriteMoneyness(Span<Vector<float>> moneyness)
    {
        Span<Vector<float>> level = today.Level.Vectors();
        Span<Vector<float>> inverse = inverseDeviations.Vectors(0);
        float reach = Reach * (float)Math.Sqrt(today.VarianceShare);
        for (int v = 0; v < level.Length; v++)
            moneyness[v] = VectorMath.Squash(Vector.Log((level[v] / strike).AtLeast(1e-30f)) * inverse[v] / reach);
    }

    /// <summary>
    /// Around a single kink the scale shrinks with the deviation that remains. With several, that would hide the others.
    /// </summary>
    private void WriteLead(LeadShape lead, Span<float> output)
    {
        if (today.Date == 0)
            initialDeviation = 1 / InverseDeviations[0];
        WriteDistance(output);
        Span<Vector<float>> inverse = inverseDeviations.Vectors(0);
        Span<Vector<float>> coordinate = output.Vectors();
        float centre = (float)scales.Centre;
        float factor = (float)(1 / (Reach * scales.Spread));
        for (int v = 0; v < coordinate.Length; v++)
        {
            Vector<float> zoom = lead.Kinks == 1 ? initialDeviation * inverse[v] : Vector<float>.One;
            coordinate[v] = VectorMath.Squash(((coordinate[v] - centre) * factor * zoom).AtLeast(-1e15f).AtMost(1e15f));
        }
    }

    /// <summary>The other underlyings count by their distance from the first.</summary>
    private void WriteGap(Rows prices, int row, Span<Vector<float>> gap)
    {
        if (signedPrices)
        {
            prices.Vectors(row).CopyTo(gap);
            return;
        }

        Span<Vector<float>> first = prices.Vectors(0);
        Span<Vector<float>> price = prices.Vectors(row);
        Span<Vector<float>> variance = underlying.RemainingVariances.Vectors(0);
        Span<Vector<float>> other = underlying.RemainingVariances.Vectors(row);
        float origin = (float)(scales.Gaps?.ElementAtOrDefault(row - 1) ?? 0);
        for (int v = 0; v < gap.Length; v++)
        {
            Vector<float> log = Vector.Log(price[v].AtLeast(1e-15f) / first[v].AtLeast(1e-15f)) - origin;
            gap[v] = VectorMath.Squash(log / Vector.SquareRoot((variance[v] + other[v]).AtLeast(Underlying.SmallestVariance)));
        }
    }
}
