using DeepLsmc.Files;
using static System.FormattableString;

namespace DeepLsmc.Markets.Tables;

/// <summary>Checks the figures of one curve, and turns them into continuously compounded zero rates.</summary>
/// <param name="curve">As found.</param>
/// <param name="choice">The user's keys.</param>
/// <param name="place">Its sheet's.</param>
internal sealed class CurveFigures(RawCurve curve, CurveChoice choice, string place)
{
    private const double LeastUsualRate = -0.1;
    private const double LargestUsualRate = 0.25;

    // A long weekend may lie between a curve and the day that it serves.
    private const int MostDaysApart = 4;

    private readonly List<string> notices = [];
    private readonly List<string> empty = [];

    public CurveReading Read(string? sheet)
    {
        List<(double Time, GridCell Cell)> points = Filled(new CurveTimes(curve, choice.ValuationDate, place).Read());
        GridCell[] cells = [.. points.Select(point => point.Cell)];
        double[] times = [.. points.Select(point => point.Time)];
        CurveUnits units = CurveUnits.Of(curve, cells, choice, place);

        // Division in decimal keeps 4.1% exactly what 0.041 is.
        int per = units.BasisPoints ? 10_000 : units.Percent ? 100 : 1;
        double Scaled(GridCell cell) => per > 1 && !cell.ShowsUnit && Math.Abs(cell.Number!.Value) < 1e9
            ? (double)((decimal)cell.Number!.Value / per)
            : cell.Number!.Value;
        double[] figures = [.. cells.Select(Scaled)];
        if (units.Kind != CurveKind.Discount)
            CheckRates(cells, figures, units);
        double[] rates = ZeroRates(times, cells, figures, units);
        QuestionDate();
        QuestionTitle(units);
        return new CurveReading
        {
            Name = Path.GetFileName(choice.File),
            Publisher = units.Publisher?.Name,
            Sheet = sheet,
            Column = curve.Name,
            Date = curve.Date,
            Kind = units.Kind,
            Compounding = units.Compounding,
            Percent = units.Percent,
            BasisPoints = units.BasisPoints,
            Times = times.AsReadOnly(),
            Figures = figures.AsReadOnly(),
            ZeroRates = rates.AsReadOnly(),
            EmptyCells = empty.AsReadOnly(),
            Notices = notices,
        };
    }

    /// <summary>The points after time 0 that have a figure. A curve may end early, but has no gaps.</summary>
    private List<(double Time, GridCell Cell)> Filled(List<(double Time, CurveQuote Quote)> all)
    {
        List<(double Time, GridCell Cell)> points = [];
        int first = all.FindIndex(point => !point.Quote.Figure.IsMissing);
        int last = all.FindLastIndex(point => !point.Quote.Figure.IsMissing);
        foreach ((int index, (double time, CurveQuote quote)) in all.Index().Where(entry => entry.Item.Time > 0))
        {
            GridCell cell = quote.Figure;
            if (cell.Fault is { } fault)
                throw Refuse(fault);
            if (cell.Number is not null)
                points.Add((time, cell));
            else if (!cell.IsMissing)
                throw Refuse($"{cell}, which is no number.");
            else if (curve.Publisher?.Sparse ?? (index < first || index > last))
                empty.Add(cell.Address);
            else
                throw Refuse($"{cell}, which leaves a gap in the curve. Fill it, or remove its maturity.");
        }

        if (points.Count == 0)
            throw Refuse($"the curve from cell {all[0].Quote.Figure.Address} has no figure after time 0.");
        if (points.Count == 1 && curve.Publisher is not null)
            notices.Add(Invariant($"the curve has only the maturity of {points[0].Time:G4} years, so it is flat."));
        return points;
    }

    private void CheckRates(GridCell[] cells, double[] rates, CurveUnits units)
    {
        for (int index = 0; index < rates.Length; index++)
        {
            string meaning = Invariant($"{cells[index]}, which means {100 * rates[index]:G12}% a year");
            if (Math.Abs(rates[index]) >= 1)
                throw Refuse($"{meaning}. Check the cell{(units.Percent ? "" : ", or give percent = true")}.");
            if (IsOutOfScale(rates, index))
                throw Refuse($"{meaning}, about a hundred times more or less than its neighbours. Check its unit.");
        }

        int odd = Array.FindIndex(rates, rate => rate is <= LeastUsualRate or >= LargestUsualRate);
        if (units.Publisher is null && !units.Percent && odd >= 0)
            notices.Add(Invariant($"{cells[odd]}, which means {100 * rates[odd]:G12}% a year. Is percent = true meant?"));
        bool bare = cells.All(cell => !cell.ShowsUnit && Math.Abs(cell.Number!.Value) < CurveUnits.LeastPercent);
        if (units.Percent && bare && units.Publisher is null or { Generic: true })
            notices.Add(Invariant($"{cells[^1]}, which means {100 * rates[^1]:G12}% a year. Is percent = false meant?"));
    }

    /// <summary>Whether a rate fits its two nearest neighbours only after a change of unit. Rates near 0 pass.</summary>
    private static bool IsOutOfScale(double[] rates, int index)
    {
        if (rates.Length < 3)
            return false;
        int start = Math.Clamp(index - 1, 0, rates.Length - 3);
        double[] near = [.. Enumerable.Range(start, 3).Except([index]).Select(at => rates[at])];
        bool Fits(double rate) => near.All(other => Math.Abs(other) >= 0.005 && rate / other is > 0.6 and < 1.6);
        return Fits(100 * rates[index]) || Fits(rates[index] / 100);
    }

    private double[] ZeroRates(double[] times, GridCell[] cells, double[] figures, CurveUnits units)
    {
        var bootstrap = new ParBootstrap(units.Compounding ?? Compounding.Continuous);
        var rates = new double[times.Length];
        for (int index = 0; index < rates.Length; index++)
        {
            double figure = figures[index];
            double? rate = units switch
            {
                { Kind: CurveKind.Discount } => -Math.Log(figure) / times[index],
                { Kind: CurveKind.Par } => bootstrap.Add(times[index], figure),
                { Compounding: Compounding.Yearly } => Math.Log(1 + figure),
                { Compounding: Compounding.HalfYearly } => 2 * Math.Log(1 + (figure / 2)),
                _ => figure,
            };
            rates[index] = rate is > -1 and < 1 ? rate.Value : throw Refuse(
                $"{cells[index]}, which as a {(units.Kind == CurveKind.Discount ? "discount factor" : "yield")} "
                + "gives no zero rate between -100% and 100%. Check the cell, kind and percent.");
        }

        return rates;
    }

    /// <summary>A title may speak of other columns, so it refuses nothing.</summary>
    private void QuestionTitle(CurveUnits units)
    {
        CurveChoice used = choice with { Percent = units.BasisPoints ? null : units.Percent };
        if (FigureWords.In(curve.Title).Against(used) is var (key, said))
            notices.Add($"the text above the curve says {said}, but it was not read so. Check {key}.");
    }

    private void QuestionDate()
    {
        if (curve.Date is not { } own || choice.ValuationDate is not { } today)
            return;
        if (Math.Abs(own.DayNumber - today.DayNumber) > MostDaysApart)
            notices.Add($"the curve is that of {TypedDate.Text(own)}, but valuation_date is {TypedDate.Text(today)}.");
    }

    private InvalidInputException Refuse(string reason) => new($"{place}: {reason}");
}
