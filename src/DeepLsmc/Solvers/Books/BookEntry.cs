using System.Numerics.Tensors;
using DeepLsmc.Contracts;

namespace DeepLsmc.Solvers.Books;

/// <summary>One contract on its way through a set of paths. Its amounts are in funds of today.</summary>
internal sealed class BookEntry
{
    private readonly AnnuitySchedule schedule = new();
    private readonly BookLedger<float> sums = new();
    private readonly GuaranteeKernel guarantee = new();
    private bool hasMultiplier;

    /// <summary>By group. The cash flows need <see cref="SettleYears"/>.</summary>
    public BookLedger<double> Means { get; } = new();

    /// <summary>By group.</summary>
    public double[] Value { get; } = new double[Stripe.Groups];

    /// <summary>The guarantee cost less both incomes, by group.</summary>
    public double[] NetCost { get; } = new double[Stripe.Groups];

    /// <summary>Those that it has been through; null if none.</summary>
    public PathSet? Paths { get; private set; }

    /// <summary>Why it has no value, if a path has shown a fault.</summary>
    public string? Failure { get; private set; }

    /// <summary>Takes on another contract: see <see cref="AnnuitySchedule.Lay"/>.</summary>
    public void Lay(AnnuityCalendar calendar, IReadOnlyList<double> survival, double[] bookDates, int mostTurns)
    {
        Failure = null;
        schedule.Lay(calendar, survival, bookDates, mostTurns);
        hasMultiplier = calendar.Contract.Lapse?.Multiplier is not null;
        if (!hasMultiplier)
            guarantee.Lay(schedule);
    }

    /// <summary>Forgets all paths.</summary>
    public void Restart()
    {
        Paths = null;
        sums.Resize(schedule.Years);
        sums.Present.Clear();
        sums.Flows.Clear();
        Means.Resize(schedule.Years);
    }

    /// <summary>Adds a stripe that it has not been through. With a multiplier, a block's first stripe stands for all.</summary>
    public void Follow(PathSet paths, int first, DynamicLapseKernel dynamic)
    {
        if (Failure is not null || first < Paths?.Stripes.Length)
            return;
        if (!hasMultiplier)
        {
            guarantee.Add(paths.Stripes[first], first, sums);
            return;
        }

        try
        {
            if (first % Stripe.PerBlock == 0)
                dynamic.Add(schedule, paths.Stripes.AsSpan(first, Stripe.PerBlock), sums);
        }
        catch (InvalidInputException fault)
        {
            Failure = fault.Message;
        }
    }

    /// <summary>Turns the sums over these paths into present values.</summary>
    public void Settle(PathSet paths)
    {
        Paths = paths;
        FundFlows.WritePresent(schedule, paths, sums, Means);
        TensorPrimitives.Subtract(Means[PresentValue.GuaranteeCost], Means[PresentValue.FeeIncome], NetCost);
        TensorPrimitives.Subtract(NetCost, Means[PresentValue.ChargeIncome], NetCost);
        if (paths.IsMartingale)
            TensorPrimitives.Add(NetCost, paths.Start, Value);
        else
            TensorPrimitives.Add(Means[PresentValue.GuaranteeCost], Means[PresentValue.FundPaid], Value);
        if (!double.IsFinite(TensorPrimitives.Sum<double>(Value)))
            Failure ??= "A cash flow overflowed on some path. Check the market's volatility and rates against the maturity.";
    }

    public void SettleYears()
    {
        if (!hasMultiplier)
            GuaranteeKernel.CopyCost(sums, schedule.Years);
        FundFlows.WriteYearly(schedule, Paths!, sums, Means);
    }
}
