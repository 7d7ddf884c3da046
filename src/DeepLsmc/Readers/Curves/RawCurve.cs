using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>One figure of a curve, as yet unchecked.</summary>
/// <param name="Maturity">The cell that gives its maturity.</param>
/// <param name="Figure">Its own.</param>
/// <param name="Years">The maturity, if the layout has read it.</param>
internal readonly record struct CurveQuote(GridCell Maturity, GridCell Figure, double? Years = null);

/// <summary>What a publisher's figures are.</summary>
/// <param name="Name">As results show it.</param>
/// <param name="Kind">Of the figures.</param>
/// <param name="Compounding">Null if the user must say.</param>
/// <param name="Percent">Whether 4 is 4%.</param>
internal sealed record Publisher(string Name, CurveKind Kind, Compounding? Compounding, bool Percent)
{
    /// <summary>Whether its maturities come in any order, and some may have no figure.</summary>
    public bool Sparse { get; init; }

    /// <summary>Whether anybody's table might look like this, so that the user may say otherwise.</summary>
    public bool Generic { get; init; }
}

/// <summary>A curve as a layout found it.</summary>
/// <param name="Name">The heading of its column or row.</param>
/// <param name="Quotes">In the file's order; at least one.</param>
internal sealed record RawCurve(string? Name, List<CurveQuote> Quotes)
{
    public Publisher? Publisher { get; init; }

    /// <summary>Of its observation.</summary>
    public DateOnly? Date { get; init; }

    /// <summary>The cell that gives that date, until <see cref="Dated"/> has read it.</summary>
    public GridCell? DateCell { get; init; }

    /// <summary>The heading of the maturities, which may give their unit.</summary>
    public string MaturityHeading { get; init; } = "";

    /// <summary>The lines above its table.</summary>
    public string Title { get; init; } = "";

    /// <summary>Whether it is read only if it is named, or if there is no other.</summary>
    public bool Secondary { get; init; }

    /// <summary>Why it cannot be used.</summary>
    public string? Refusal { get; init; }

    /// <summary>Reads the curves' dates, in the order of day and month that any of them shows.</summary>
    public static List<RawCurve> Dated(List<RawCurve> curves, string place)
    {
        DateOrder? order = OrderOf(curves.Select(curve => curve.DateCell).OfType<GridCell>());
        if (curves[0].Publisher == TreasuryLayout.Treasury)
            order ??= DateOrder.MonthFirst;
        return curves.ConvertAll(curve =>
            curve.DateCell is { } cell ? curve with { Date = DateIn(cell, order, past: true, place) } : curve);
    }

    public static DateOrder? OrderOf(IEnumerable<GridCell> dates) =>
        dates.Select(cell => TypedDate.Evidence(cell.Text)).FirstOrDefault(order => order is not null);

    public static DateOnly DateIn(GridCell cell, DateOrder? order, bool past, string place)
    {
        try
        {
            return TypedDate.Parse(cell.Text, order, past)
                ?? throw new InvalidInputException($"{place}: {cell}, where a date such as 2027-03-15 is needed.");
        }
        catch (FormatException fault)
        {
            throw new InvalidInputException($"{place}, cell {cell.Address}: {fault.Message}");
        }
    }
}
