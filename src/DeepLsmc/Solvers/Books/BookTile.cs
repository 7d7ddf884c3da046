using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>One contract on its way through a set of paths. Its amounts are in funds of today.</summary>
internal sealed class BookEntry
{
    private readonly BookLedger<float> sums = new();

    public AnnuitySchedule Schedule { get; } = new();

    /// <summary>By group. The cash flows need <see cref="SettleYears"/>.</summary>
    public BookLedger<double> Means { get; } = new();

    /// <summary>By group.</summary>
    public double[] Value { get; } = new double[Stripe.Groups];

    /// <summary>The guarantee cost less both incomes, by group.</summary>
    public double[] NetCost { get; } = new double[Stripe.Groups];

    /// <summary>Those that it has been through; null if none.</summary>
    public PathSet? Paths { get; private set; }

    /// <summary>Why it has no value, if a path has shown a fault.</summary>
    public string? Failure { get; set; }

    /// <summary>Forgets all paths.</summary>
    public void Restart()
    {
        Paths = null;
        sums.Open(Schedule.Years);
        Means.Open(Schedule.Years);
    }

    /// <summary>Adds a stripe that it has not been through. With a multiplier, a block's first stripe stands for all.</summary>
    public void Follow(PathSet paths, int first, DynamicLapseKernel dynamic)
    {
        if (Failure is not null || first < Paths?.Stripes.Length)
            return;
        if (Schedule.Calendar.Contract.Lapse?.Multiplier is null)
        {
            GuaranteeKernel.Add(Schedule, paths.Stripes[first], sums);
            return;
        }

        try
        {
            if (first % Stripe.PerBlock == 0)
                dynamic.Add(Schedule, paths.Stripes.AsSpan(first, Stripe.PerBlock), sums);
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
        FundFlows.WritePresent(Schedule, paths, sums, Means);
        TensorPrimitives.Subtract(Means[PresentValue.GuaranteeCost], Means[PresentValue.FeeIncome], NetCost);
        TensorPrimitives.Subtract(NetCost, Means[PresentValue.ChargeIncome], NetCost);
        if (paths.IsMartingale)
            TensorPrimitives.Add(NetCost, paths.Start, Value);
        else
            TensorPrimitives.Add(Means[PresentValue.GuaranteeCost], Means[PresentValue.FundPaid], Value);
        if (!double.IsFinite(TensorPrimitives.Sum<double>(Value)))
            Failure ??= "A cash flow overflowed on some path. Check the market's volatility and rates against the maturity.";
    }

    public void SettleYears() => FundFlows.WriteYearly(Schedule, Paths!, sums, Means);
}

/// <summary>A few contracts that pass over each stripe together, while it is in the cache. One per thread.</summary>
internal sealed class BookTile(Workers workers)
{
    public const int Size = 16;

    private readonly DynamicLapseKernel dynamic = new();

    public BookEntry[] Entries { get; } = [.. Enumerable.Range(0, Size).Select(_ => new BookEntry())];

    /// <summary>Takes each entry through those of the paths that it has not seen.</summary>
    public void Follow(BookEntry[] entries, PathSet paths)
    {
        for (int stripe = 0; stripe < paths.Stripes.Length; stripe++)
        {
            workers.ThrowIfCancelled();
            foreach (BookEntry entry in entries)
                entry.Follow(paths, stripe, dynamic);
        }

        foreach (BookEntry entry in entries)
            entry.Settle(paths);
    }
}
