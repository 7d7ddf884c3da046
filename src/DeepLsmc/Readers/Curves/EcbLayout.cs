using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>
/// The ECB's euro area yield curves, known by their series keys, such as YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y. A series may be a
/// column, a row, or a row for each day.
/// </summary>
internal static partial class EcbLayout
{
    private const string Forwards =
        "these are the ECB's instantaneous forward rates, which do not fix the rates between their maturities. "
        + "Download the spot rates, whose keys end as in SR_10Y.";

    private static readonly Publisher Spot = new("ECB", CurveKind.Zero, Compounding.Continuous, Percent: true) { Sparse = true };
    private static readonly Publisher Par = Spot with { Kind = CurveKind.Par, Compounding = null };

    public static List<RawCurve> Find(CellGrid grid)
    {
        List<Observation> found = [.. InRows(grid)];
        if (found.Count == 0)
            found = [.. InColumns(grid)];
        if (found.Count == 0)
            found = [.. InColumns(grid.Turned)];
        return
        [
            .. found.GroupBy(each => (each.Series.Issuers, each.Series.Type, each.Date.Text))
                .Where(day => day.Any(each => !each.Quote.Figure.IsMissing))
                .Select(day => CurveOf([.. day])),
        ];
    }

    private static RawCurve CurveOf(Observation[] day)
    {
        Series series = day[0].Series;
        return new RawCurve($"{series.Issuers} {series.Type}", [.. day.Select(each => each.Quote)])
        {
            Publisher = series.Type == "par" ? Par : Spot,
            DateCell = day[0].Date,
            Secondary = series.Type != "spot",
            Refusal = series.Type == "forward" ? Forwards : null,
        };
    }

    /// <summary>A row for each series and day, with the whole key in one cell or its parts in several.</summary>
    private static IEnumerable<Observation> InRows(CellGrid grid)
    {
        int Headed(int row, string name) => grid.Find(row, cell => Sheet.Heading(cell.Text.Replace('.', ' ')) == name);
        foreach (int head in grid.TopRows.Where(row => Headed(row, "obs_value") >= 0).Take(1))
        {
            int value = Headed(head, "obs_value");
            int date = Headed(head, "date") is >= 0 and var own ? own : Headed(head, "time_period");
            int key = Math.Max(Headed(head, "key"), Headed(head, "series_key"));
            int issuers = Headed(head, "instrument_fm");
            int type = Headed(head, "data_type_fm");
            foreach (int row in grid.RowsBelow(head).Where(_ => date >= 0))
            {
                GridCell name = grid[row, key >= 0 ? key : type];
                if (SeriesOf(key >= 0 ? name.Text : $"{grid[row, issuers].Text}.SV_C_YM.{name.Text}") is { } series)
                    yield return new Observation(series, grid[row, date], new CurveQuote(name, grid[row, value], series.Years));
            }
        }
    }

    /// <summary>A column for each series, with its key in the heading.</summary>
    private static IEnumerable<Observation> InColumns(CellGrid grid)
    {
        foreach (int head in grid.TopRows)
        {
            (int Column, Series? Series)[] columns =
            [
                .. grid.Columns.Select(column => (Column: column, Series: SeriesOf(grid[head, column].Text)))
                    .Where(each => each.Series is not null && !Remark.IsMatch(grid[head, each.Column].Text)),
            ];
            if (columns.Length == 0)
                continue;
            int date = grid.RowsBelow(head).Select(row => grid.Find(row, cell => cell.IsDate)).FirstOrDefault(at => at >= 0, -1);
            if (date < 0 || grid[head, date].IsDate)
                yield break;
            foreach (int row in grid.RowsBelow(head).SkipWhile(row => !grid[row, date].IsDate))
            {
                foreach ((int column, Series? series) in columns)
                {
                    var quote = new CurveQuote(grid[head, column], grid[row, column], series!.Years);
                    if (grid[row, date].IsDate || quote.Figure.Number is not null)
                        yield return new Observation(series, grid[row, date], quote);
                }
            }

            yield break;
        }
    }

    private static Series? SeriesOf(string text)
    {
        if (Key.Match(text) is not { Success: true, Groups: var parts } || Tenor.Years(parts["tenor"].Value) is not { } years)
            return null;
        string type = parts["type"].Value.ToUpperInvariant() switch { "SR" => "spot", "PY" => "par", _ => "forward" };
        return new Series(parts["issuers"].Value is "A" or "a" ? "AAA" : "all", type, years);
    }

    [GeneratedRegex(
        @"G_N_(?<issuers>[AC])\.SV_C_YM\.(?<type>SR|PY|IF)_(?<tenor>([0-9]+[YM]){1,2})\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Key { get; }

    [GeneratedRegex("status|comment", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Remark { get; }

    private sealed record Series(string Issuers, string Type, double Years);

    private readonly record struct Observation(Series Series, GridCell Date, CurveQuote Quote);
}
