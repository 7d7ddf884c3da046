using DeepLsmc.Files;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Tables;

/// <summary>Reads a curve's maturities as years, and refuses those that are out of order or of a doubtful unit.</summary>
/// <param name="curve">As found.</param>
/// <param name="valuationDate">Where dates count from.</param>
/// <param name="place">Its sheet's.</param>
internal sealed class CurveTimes(RawCurve curve, DateOnly? valuationDate, string place)
{
    // Few curves start so many years out, and many start so many days out.
    private const double LatestStart = 28;

    private readonly char? unit = Tenor.UnitOf(curve.MaturityHeading);
    private readonly DateOrder? order = RawCurve.OrderOf(curve.Quotes.Select(quote => quote.Maturity));

    /// <summary>The quotes in increasing order, each with its time.</summary>
    public List<(double Time, CurveQuote Quote)> Read()
    {
        List<(double Time, CurveQuote Quote)> points =
            curve.Quotes.ConvertAll(quote => (quote.Years ?? Years(quote.Maturity), quote));
        if (curve.Publisher is { Sparse: true })
            points = [.. points.OrderBy(point => point.Time)];
        for (int index = 0; index < points.Count; index++)
        {
            (double time, CurveQuote quote) = points[index];
            if (time is not (>= 0 and <= TermStructure.LongestTerm))
                throw Doubt(quote.Maturity, Invariant($"but a maturity must be from 0 to {TermStructure.LongestTerm} years"));
            if (index > 0 && time <= points[index - 1].Time)
                throw Refuse($"{quote.Maturity}, but the maturities must increase, and {points[index - 1].Quote.Maturity}.");
            if (curve.Publisher == EiopaLayout.Eiopa && time != index + 1)
                throw Refuse($"{quote.Maturity}, where EIOPA has year {index + 1}. A row is missing.");
        }

        if (unit is null && curve.Quotes.TrueForAll(quote => quote is { Maturity.Number: not null, Years: null }))
            CheckUnit(points);
        if (IsHistory(points))
        {
            throw Refuse(
                $"{points[0].Quote.Maturity}, but these dates look like days of observation. If they are maturities, "
                + $"head them maturity. {PlainLayout.NameThem}");
        }

        return points;
    }

    /// <summary>Dates that are headed so, or are a week apart at most and do not start at a discount factor of about 1.</summary>
    private bool IsHistory(List<(double Time, CurveQuote Quote)> points)
    {
        if (!points.TrueForAll(point => point.Quote is { Maturity.IsDate: true, Years: null }))
            return false;
        bool close = points.Count > 1 && points[^1].Time - points[0].Time <= Tenor.InYears(points.Count - 1, 'w');
        return curve.MaturityHeading.Contains("observ", StringComparison.OrdinalIgnoreCase)
            || (close && !Tenor.NamesMaturity(curve.MaturityHeading) && points[0].Quote.Figure.Number is not (> 0.99 and < 1.01));
    }

    private void CheckUnit(List<(double Time, CurveQuote Quote)> points)
    {
        double[] late = [.. points.Select(point => point.Time).Where(time => time > 12)];
        if (points[0].Time >= LatestStart || (late.Length > 0 && late.All(time => time % 12 == 0)))
            throw Doubt(points[^1].Quote.Maturity, "which may count months or days");
    }

    private double Years(GridCell cell)
    {
        if (cell.Fault is { } fault)
            throw Refuse(fault);
        if (cell is { Number: { } number, ShowsUnit: false })
            return Tenor.InYears(number, unit ?? 'y');
        if (Tenor.Years(cell.Text) is { } years)
            return years;
        if (!cell.IsDate)
            throw Refuse($"{cell}, where a maturity such as 2, 6M or 2027-03-15 is needed. {PlainLayout.NameThem}");
        DateOnly date = RawCurve.DateIn(cell, order, past: false, place);
        if (valuationDate is not { } today)
            throw Refuse($"{cell}, and a maturity that is a date needs the model's valuation_date.");
        return date >= today
            ? today.YearsUntil(date)
            : throw Refuse($"{cell}, a maturity before the valuation_date of {TypedDate.Text(today)}.");
    }

    private InvalidInputException Doubt(GridCell cell, string reason) =>
        Refuse($"{cell}, {reason}. Give the unit in the maturities' heading: years, months or days.");

    private InvalidInputException Refuse(string reason) => new($"{place}: {reason}");
}
