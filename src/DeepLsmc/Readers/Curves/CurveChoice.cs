using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>The properties of a <see cref="CurveFile"/> that decide what is read, and how they pick a curve.</summary>
internal sealed record CurveChoice
{
    private const int MostNamesListed = 60;
    private const int MostDatesListed = 12;

    public string File { get; init; } = "";

    public string? Sheet { get; init; }

    public string? Column { get; init; }

    public DateOnly? Date { get; init; }

    public IReadOnlyDictionary<string, double>? Maturities { get; init; }

    public CurveKind? Kind { get; init; }

    public Compounding? Compounding { get; init; }

    public bool? Percent { get; init; }

    public DateOnly? ValuationDate { get; init; }

    public static string List(IEnumerable<string?> names)
    {
        string[] all = [.. names.Select(name => TextFile.Printable(name))];
        string rest = all.Length > MostNamesListed ? $" and {all.Length - MostNamesListed} more" : "";
        return string.Join(", ", all.Take(MostNamesListed)) + rest;
    }

    public static bool Same(string? one, string? other) => Files.Sheet.Heading(one ?? "") == Files.Sheet.Heading(other ?? "");

    /// <param name="curves">All those of a sheet.</param>
    /// <param name="place">The sheet's.</param>
    public RawCurve Pick(List<RawCurve> curves, string place)
    {
        List<RawCurve> picked = OfDate(OfColumn(curves, place), place);
        if (picked.Count == 1)
            return picked[0];
        string cells = List(picked.Select(curve => curve.Quotes[0].Figure.Address));
        throw new InvalidInputException(
            $"{place} holds several curves with the same heading and date, from cells {cells}. Rename or remove all but one.");
    }

    private List<RawCurve> OfColumn(List<RawCurve> curves, string place)
    {
        string[] names = [.. curves.Select(curve => curve.Name).OfType<string>().Distinct()];
        if (Column is null)
        {
            List<RawCurve> usual = curves.Exists(curve => !curve.Secondary) ? curves.FindAll(curve => !curve.Secondary) : curves;
            return usual.DistinctBy(curve => curve.Name).Count() == 1
                ? usual
                : throw new InvalidInputException($"{place} holds several curves. Choose one with column: {List(names)}.");
        }

        List<RawCurve> named = curves.FindAll(curve => curve.Name is not null && Same(curve.Name, Column));
        string advice = names.Length == 0 ? "Its curves have no names, so leave column out." : $"The choices are {List(names)}.";
        return named.Count > 0
            ? named
            : throw new InvalidInputException($"{place} has no column {TextFile.Printable(Column)}. {advice}");
    }

    private List<RawCurve> OfDate(List<RawCurve> curves, string place)
    {
        DateOnly[] dates = [.. curves.Select(curve => curve.Date).OfType<DateOnly>().Distinct().Order()];
        if (Date is null && dates.Length <= 1)
            return curves;
        if (dates.Length == 0)
            throw new InvalidInputException($"{place} does not date its curve. Leave date out.");
        DateOnly? wanted = Date ?? ValuationDate;
        if (wanted is { } day && dates.Contains(day))
            return curves.FindAll(curve => curve.Date == day);
        string fault = wanted is { } missing ? $"has no curve for {TypedDate.Text(missing)}" : "holds the curves of several days";
        throw new InvalidInputException($"{place} {fault}. Choose one with date: {Show(dates, wanted ?? dates[^1])}.");
    }

    private static string Show(DateOnly[] dates, DateOnly near)
    {
        IEnumerable<DateOnly> nearest = dates.OrderBy(date => Math.Abs(date.DayNumber - near.DayNumber)).Take(MostDatesListed);
        string listed = List(nearest.Order().Select(TypedDate.Text));
        return dates.Length <= MostDatesListed
            ? listed
            : $"{listed}, or another of the {dates.Length} days from {TypedDate.Text(dates[0])} to {TypedDate.Text(dates[^1])}";
    }
}
