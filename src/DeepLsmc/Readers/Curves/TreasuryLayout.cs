using System.Text.RegularExpressions;

namespace DeepLsmc.Markets.Tables;

/// <summary>The US Treasury's daily par yield curve: a row for each day, under Date and headings from 1 Mo to 30 Yr.</summary>
internal static partial class TreasuryLayout
{
    public static readonly Publisher Treasury =
        new("US Treasury", CurveKind.Par, Compounding.HalfYearly, Percent: true) { Sparse = true, Generic = true };

    // Every year's file has these. The files of real yields and of bills do not.
    private static readonly string[] Constant = ["3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr"];

    public static List<RawCurve> Find(CellGrid grid)
    {
        foreach (int head in grid.TopRows)
        {
            int Headed(string name) => grid.Find(head, cell => CurveChoice.Same(cell.Text, name));
            int date = Headed("Date");
            if (date < 0 || Constant.Any(name => Headed(name) < 0))
                continue;
            int[] columns = [.. grid.Columns.Where(column => Maturity.IsMatch(grid[head, column].Text))];
            return
            [
                .. grid.RowsBelow(head)
                    .Where(row => columns.Any(column => grid[row, column].Number is not null))
                    .Select(row => new RawCurve(null, [.. columns.Select(at => new CurveQuote(grid[head, at], grid[row, at]))])
                    {
                        Publisher = Treasury,
                        DateCell = grid[row, date],
                    }),
            ];
        }

        return [];
    }

    [GeneratedRegex(@"^[0-9.,]+[\s_-]*(mo|yr|year|w)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Maturity { get; }
}
