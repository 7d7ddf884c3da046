using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// All that the stopping solver knows about one block of paths, by date. Amounts are worth what they are at time 0:
/// discounted, and weighted by the probability of being paid.
/// </summary>
internal sealed class PathBlock(PathLayout layout, IReadOnlyList<double> times, Rows rows)
{
    private const long SlabBytes = 120 << 20;

    // The dates before a window take turns in these.
    private const int PassingDates = 2;

    private readonly int rowsPerDate = layout.RowsPerDate;

    /// <summary>The rows of each date.</summary>
    public PathLayout Layout { get; } = layout;

    /// <summary>The time of each date in years, starting with 0.</summary>
    public IReadOnlyList<double> Times { get; } = times;

    /// <summary>A simulation leaves the dates from this one on. It can read the date before the one that it is at too.</summary>
    public int FirstKept { get; private set; }

    /// <summary>The date at which a simulation into this block ends.</summary>
    public int LastKept { get; private set; } = times.Count - 1;

    /// <summary>What stopping on the date pays; on the last date, what maturity pays.</summary>
    public Span<float> Payoff(int date) => rows[RowOf(date)];

    /// <summary>What the holder receives if that party stops on the date.</summary>
    public Span<float> Payoff(int date, Party party) => party == Party.Holder ? Payoff(date) : rows[RowOf(date) + 5];

    /// <summary>Positive on the paths on which that party may stop, and zero on the others.</summary>
    public Span<float> Open(int date, Party party) =>
        Layout.Rights == Rights.Positive ? Payoff(date) : rows[RowOf(date) + (party == Party.Holder ? 3 : 4)];

    /// <summary>What going on from the date earns up to the next one, such as death benefits.</summary>
    public Span<float> Flow(int date) => rows[RowOf(date) + 1];

    /// <summary>The worth of one strike paid on the date; zero on a path that has nothing left to pay.</summary>
    public Span<float> Unit(int date) => rows[RowOf(date) + 2];

    /// <summary>The price of each underlying, in strikes.</summary>
    public Rows Prices(int date) => rows.Slice(RowOf(date) + Layout.AmountRows, Layout.Underlyings);

    /// <summary>
    /// A bounded moneyness per underlying, then the factors. The first row is the log-moneyness over the standard
    /// deviation that remains, squashed into (−1, 1).
    /// </summary>
    public Rows Coordinates(int date) =>
        rows.Slice(RowOf(date) + Layout.AmountRows + Layout.Underlyings, Layout.Coordinates);

    /// <summary>The factors: the last rows of <see cref="Coordinates"/>.</summary>
    public Rows Factors(int date) => Coordinates(date).Slice(Layout.Underlyings, Layout.Factors.Count);

    /// <summary>Increments from the date to the next. Their mean is zero, given everything up to the date.</summary>
    public Rows Shocks(int date) => rows.Slice(RowOf(date) + rowsPerDate - Layout.Shocks.Count, Layout.Shocks.Count);

    /// <summary>The dates that a block has room for, if it keeps so many periods at a time.</summary>
    internal static int Room(int dates, int periods) => periods >= dates - 1 ? dates : periods + 1 + PassingDates;

    /// <summary>Allocates blocks to be simulated into, in slabs that are large enough for huge pages.</summary>
    internal static PathBlock[] Allocate(PathLayout layout, IReadOnlyList<double> times, int count, int periods = int.MaxValue)
    {
        int size = Room(times.Count, periods) * layout.RowsPerDate;
        int perSlab = (int)Math.Max(1, SlabBytes / Rows.Bytes(size));
        var blocks = new PathBlock[count];
        for (int first = 0; first < count; first += perSlab)
        {
            Rows slab = Rows.Uninitialised(size * Math.Min(perSlab, count - first));
            for (int i = 0; i * size < slab.Count; i++)
                blocks[first + i] = new PathBlock(layout, times, slab.Slice(i * size, size));
        }

        return blocks;
    }

    /// <summary>Sets the window of dates that the next simulation leaves.</summary>
    internal void Keep(int first, int last)
    {
        FirstKept = first;
        LastKept = last;
    }

    /// <summary>Writes the size of the contract, strike plus price. Values divided by it are bounded.</summary>
    internal void Scale(int date, Span<float> output)
    {
        Span<Vector<float>> unit = Unit(date).Vectors(), price = Prices(date).Vectors(0), scale = output.Vectors();
        for (int v = 0; v < unit.Length; v++)
            scale[v] = unit[v] * (1f + Vector.Abs(price[v]));
    }

    /// <summary>Writes what the contract's units of the first underlying gain up to the next date, with dividends.</summary>
    internal void FundGain(int date, Span<float> output)
    {
        Scale(date, output);
        TensorPrimitives.Multiply(output, Shocks(date)[0], output);
    }

    private int RowOf(int date) =>
        rowsPerDate * (FirstKept == 0 ? date : date >= FirstKept ? PassingDates + date - FirstKept : date % PassingDates);
}
