using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// Completes a kernel's sums with what is linear in the fund: fees, charges, and the fund that benefits pay out. With certain
/// lapses these need only each group's mean path. A period's fee is in force·((u before − u)·X + u before·dividends).
/// </summary>
internal static class FundFlows
{
    /// <summary>Writes the means of the present values.</summary>
    public static void WritePresent(AnnuitySchedule schedule, PathSet paths, BookLedger<float> sums, BookLedger<double> means)
    {
        WriteMeans(sums.Present, paths, means.Present);
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        double[]? dividends = paths.HasDividends ? paths.Dividends : null;
        for (int date = 1; date < steps.Length; date++)
        {
            ref readonly AnnuityStep step = ref steps[date];
            AddFees(steps[date - 1], step, paths.Discounted, dividends, means[PresentValue.FeeIncome]);
            Add(step.Lapsed * step.Charge * step.ExactUnits, paths.Discounted, step.Date, means[PresentValue.ChargeIncome]);

            // With a martingale, the value follows from the other three.
            double leaving = step.Died + (step.Lapsed * (1 - step.Charge)) + (date == steps.Length - 1 ? step.InForce : 0);
            if (!paths.IsMartingale)
                Add(leaving * step.ExactUnits, paths.Discounted, step.Date, means[PresentValue.FundPaid]);
        }
    }

    /// <summary>Writes the means of the cash flows by year.</summary>
    public static void WriteYearly(AnnuitySchedule schedule, PathSet paths, BookLedger<float> sums, BookLedger<double> means)
    {
        WriteMeans(sums.Flows, paths, means.Flows);
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        double[]? dividends = paths.HasDividends ? paths.CashDividends : null;
        for (int date = 1; date < steps.Length; date++)
        {
            ref readonly AnnuityStep step = ref steps[date];
            double lapsing = step.Lapsed * step.ExactUnits;
            AddFees(steps[date - 1], step, paths.Growth, dividends, means[step.Year, CashFlow.FeeIncome]);
            Add(step.Died * step.ExactUnits, paths.Growth, step.Date, means[step.Year, CashFlow.DeathBenefits]);
            Add(lapsing * step.Charge, paths.Growth, step.Date, means[step.Year, CashFlow.ChargeIncome]);
            Add(lapsing * (1 - step.Charge), paths.Growth, step.Date, means[step.Year, CashFlow.SurrenderBenefits]);
        }

        ref readonly AnnuityStep last = ref steps[^1];
        Add(last.InForce * last.ExactUnits, paths.Growth, last.Date, means[last.Year, CashFlow.MaturityBenefits]);
    }

    private static void WriteMeans(Span<float> sums, PathSet paths, Span<double> means)
    {
        TensorPrimitives.ConvertChecked<float, double>(sums, means);
        TensorPrimitives.Multiply(means, 1.0 / paths.Stripes.Length, means);
    }

    private static void AddFees(
        in AnnuityStep before, in AnnuityStep step, double[] prices, double[]? dividends, Span<double> fees)
    {
        Add(before.InForce * (before.ExactUnits - step.ExactUnits), prices, step.Date, fees);
        if (dividends is null)
            return;
        Add(before.InForce * before.ExactUnits, dividends, step.Date, fees);
        Add(-before.InForce * before.ExactUnits, dividends, before.Date, fees);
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
