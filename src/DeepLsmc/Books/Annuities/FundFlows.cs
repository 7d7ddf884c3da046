using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using static DeepLsmc.Problems.InsurerFlows;

namespace DeepLsmc.Books;

/// <summary>
/// Completes a kernel's sums with what is linear in the fund: fees, charges, and the fund that benefits pay out. With certain
/// lapses these need only each group's mean path. A period's fee is in force·((u before − u)·S + u before·dividends).
/// </summary>
internal static class FundFlows
{
    /// <summary>Adds the means of the present values. Those of the benefits count only as a sum, and share one line.</summary>
    public static void AddPresent(AnnuitySchedule schedule, PathSet paths, BookLedger<float> sums, BookLedger<double> means)
    {
        AddMeans(sums[CostLine], paths, means[CostLine]);
        AddMeans(sums[CostLine], paths, means[DeathLine]);
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        double[]? dividends = paths.Setting.MayPayDividends ? paths.Dividends : null;
        for (int date = 1; date < steps.Length; date++)
        {
            ref readonly AnnuityStep step = ref steps[date];
            AddFees(steps[date - 1], step, paths.Discounted, dividends, means[FeeLine]);
            Add(step.Lapsed * step.Charge * step.Units, paths.Discounted, step.Date, means[ChargeLine]);

            // With a martingale, the value follows from the other three.
            double leaving = step.Died + (step.Lapsed * (1 - step.Charge)) + (date == steps.Length - 1 ? step.InForce : 0);
            if (!paths.IsMartingale)
                Add(leaving * step.Units, paths.Discounted, step.Date, means[DeathLine]);
        }
    }

    /// <summary>Adds the means of the cash flows by year.</summary>
    public static void AddYearly(AnnuitySchedule schedule, PathSet paths, BookLedger<float> sums, BookLedger<double> means)
    {
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        for (int year = 0; year <= steps[^1].Year; year++)
        {
            foreach (int benefit in (ReadOnlySpan<int>)[DeathLine, MaturityLine])
            {
                AddMeans(sums[year, benefit], paths, means[year, benefit]);
                AddMeans(sums[year, benefit], paths, means[year, CostLine]);
            }
        }

        double[]? dividends = paths.Setting.MayPayDividends ? paths.CashDividends : null;
        for (int date = 1; date < steps.Length; date++)
        {
            ref readonly AnnuityStep step = ref steps[date];
            double lapsing = step.Lapsed * step.Units;
            AddFees(steps[date - 1], step, paths.Prices, dividends, means[step.Year, FeeLine]);
            Add(step.Died * step.Units, paths.Prices, step.Date, means[step.Year, DeathLine]);
            Add(lapsing * step.Charge, paths.Prices, step.Date, means[step.Year, ChargeLine]);
            Add(lapsing * (1 - step.Charge), paths.Prices, step.Date, means[step.Year, SurrenderLine]);
        }

        ref readonly AnnuityStep last = ref steps[^1];
        Add(last.InForce * last.Units, paths.Prices, last.Date, means[last.Year, MaturityLine]);
    }

    private static void AddMeans(Span<float> sums, PathSet paths, Span<double> means)
    {
        Span<double> widened = stackalloc double[Stripe.Groups];
        TensorPrimitives.ConvertChecked<float, double>(sums, widened);
        TensorPrimitives.MultiplyAdd(widened, 1.0 / paths.Stripes.Length, means, means);
    }

    private static void AddFees(
        in AnnuityStep before, in AnnuityStep step, double[] prices, double[]? dividends, Span<double> fees)
    {
        Add(before.InForce * (before.Units - step.Units), prices, step.Date, fees);
        if (dividends is null)
            return;
        Add(before.InForce * before.Units, dividends, step.Date, fees);
        Add(-before.InForce * before.Units, dividends, before.Date, fees);
    }

    private static void Add(double factor, double[] figures, int date, Span<double> sums)
    {
        if (factor == 0)
            return;
        Span<Vector<double>> terms = figures.AsSpan(date * Stripe.Groups, Stripe.Groups).Vectors();
        Span<Vector<double>> total = sums.Vectors();
        for (int v = 0; v < total.Length; v++)
            total[v] += factor * terms[v];
    }
}
