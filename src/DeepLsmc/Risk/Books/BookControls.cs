using System.Numerics;
using DeepLsmc.Books;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation.Books;

/// <summary>
/// Martingales to take off a book's cash flows after the horizon: the gains from holding f(X, X/max X) of the asset, for a few
/// functions f, over each of a few stretches of time. Their means are zero, given the path up to the horizon.
/// </summary>
internal static class BookControls
{
    public const int Count = Stretches * Functions;

    private const int Stretches = 8;
    private const int Functions = 7;

    /// <summary>Writes a row for each martingale, on the paths of a block.</summary>
    public static void Write(ReadOnlySpan<Stripe> stripes, IReadOnlyList<double> dates, int horizon, float spot, Rows output)
    {
        output.Clear();
        int line = Stripe.Groups / Vector<float>.Count;
        Span<Vector<float>> highest = stackalloc Vector<float>[line];
        Span<Vector<float>> sums = stackalloc Vector<float>[Functions * line];
        for (int index = 0; index < stripes.Length; index++)
        {
            highest.Fill(new Vector<float>(1e-30f));
            sums.Clear();
            for (int date = 0; date < dates.Count - 1; date++)
            {
                Span<Vector<float>> growth = stripes[index].Price(date).Vectors();
                for (int v = 0; v < line; v++)
                    highest[v] = Vector.MaxNative(highest[v], growth[v]);
                if (date < horizon)
                    continue;
                AddPeriod(stripes[index], date, spot, highest, sums);
                int stretch = StretchOf(dates, horizon, date);
                if (StretchOf(dates, horizon, date + 1) == stretch)
                    continue;
                for (int function = 0; function < Functions; function++)
                    sums.Slice(function * line, line).CopyTo(output.Vectors((stretch * Functions) + function)[(index * line)..]);
                sums.Clear();
            }
        }
    }

    /// <summary>The last date starts a stretch of its own.</summary>
    private static int StretchOf(IReadOnlyList<double> dates, int horizon, int date) => date == dates.Count - 1
        ? Stretches
        : (int)(Stretches * (dates[date] - dates[horizon]) / (dates[^1] - dates[horizon]));

    /// <summary>The functions are polynomials in 2/(1 + X) and X/max X, which are bounded, as a delta is.</summary>
    private static void AddPeriod(Stripe stripe, int date, float spot, Span<Vector<float>> highest, Span<Vector<float>> sums)
    {
        Span<Vector<float>> x = stripe.Price(date).Vectors();
        Span<Vector<float>> nextX = stripe.Price(date + 1).Vectors();
        Span<Vector<float>> discount = stripe.Discount(date).Vectors();
        Span<Vector<float>> nextDiscount = stripe.Discount(date + 1).Vectors();
        Span<Vector<float>> dividends = stripe.Dividends(date).Vectors();
        Span<Vector<float>> nextDividends = stripe.Dividends(date + 1).Vectors();
        for (int v = 0, line = x.Length; v < line; v++)
        {
            Vector<float> gain = (nextDiscount[v] * nextX[v]) - (discount[v] * x[v]) + (nextDividends[v] - dividends[v]);
            gain /= spot;
            Vector<float> low = 2f / (1f + (x[v] / spot));
            Vector<float> tilt = low - 1f;
            Vector<float> share = x[v] / highest[v];
            sums[v] += gain;
            sums[line + v] += gain * low;
            sums[(2 * line) + v] += gain * low * tilt;
            sums[(3 * line) + v] += gain * low * tilt * tilt;
            sums[(4 * line) + v] += gain * share;
            sums[(5 * line) + v] += gain * share * share;
            sums[(6 * line) + v] += gain * share * low;
        }
    }
}
