using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Markets.Tables;

/// <summary>EIOPA's risk-free rates: a column for each country, a code with the date, some parameters, and the years.</summary>
internal static partial class EiopaLayout
{
    public static readonly Publisher Eiopa = new("EIOPA", CurveKind.Zero, Compounding.Yearly, Percent: false);

    private const string Formulas =
        "EIOPA's shocked curves are formulas whose stored results cannot be trusted. Read RFR_spot_no_VA or RFR_spot_with_VA, "
        + "or recalculate the workbook in a spreadsheet program and save this sheet as CSV.";

    private const string Adjustments =
        "this sheet holds volatility adjustments, and no rates. Read RFR_spot_no_VA or RFR_spot_with_VA.";

    public static List<RawCurve> Find(CellGrid grid, string? sheet)
    {
        foreach (int row in grid.TopRows)
        {
            int labels = grid.Find(row, cell => CurveChoice.Same(cell.Text, "Coupon_freq"));
            if (labels >= 0 && CurveChoice.Same(grid[row + 1, labels].Text, "LLP"))
                return Read(grid, row, labels, sheet ?? "");
        }

        return [];
    }

    private static List<RawCurve> Read(CellGrid grid, int parameters, int labels, string sheet)
    {
        int[] years =
            [.. grid.RowsBelow(parameters).SkipWhile(row => grid[row, labels].Text is [var first, ..] && char.IsLetter(first))];
        bool coded = grid.Row(parameters - 1).Any(cell => Code.IsMatch(cell.Text));
        int names = parameters - (coded ? 2 : 1);
        List<RawCurve> curves = [];
        foreach (int column in grid.Columns.Skip(labels + 1).Where(column => grid[names, column].Text.Any(char.IsLetter)))
        {
            List<CurveQuote> quotes =
            [
                .. years.Select(row => new CurveQuote(grid[row, labels], grid[row, column]))
                    .Where(quote => quote.Maturity.Number is not null || !quote.Figure.IsEmpty),
            ];
            if (quotes.Count == 0)
                continue;
            curves.Add(new RawCurve(grid[names, column].Text, quotes)
            {
                Publisher = Eiopa,
                Date = DateOf(grid[parameters - 1, column].Text),
                MaturityHeading = "years",
            });
        }

        string? refusal = CurveChoice.Same(sheet, "VA") ? Adjustments
            : curves.Count == 0 || ShockSheet.IsMatch(sheet) ? Formulas
            : null;
        return refusal is null ? curves : [new RawCurve(null, []) { Publisher = Eiopa, Refusal = refusal }];
    }

    private static DateOnly? DateOf(string code) =>
        DateOnly.TryParseExact(Code.Match(code).Value, "d_M_yyyy", CultureInfo.InvariantCulture, default, out DateOnly date)
            ? date
            : null;

    // As in EUR_31_12_2025_SWP_LLP_20_EXT_40_UFR_3.30.
    [GeneratedRegex("(?<=_)[0-9]{1,2}_[0-9]{1,2}_[0-9]{4}(?=_)")]
    private static partial Regex Code { get; }

    [GeneratedRegex("^Spot_.*_shock", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ShockSheet { get; }
}
