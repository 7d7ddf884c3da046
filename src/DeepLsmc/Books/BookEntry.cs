using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>
/// One contract on its way through a book's scenarios. Any program is walked. An annuity is a fast case: its flows under the
/// plain lapse table have kernels of their own, and only what a multiplier adds to those is walked.
/// </summary>
internal sealed class BookEntry
{
    public const string Overflowed =
        "A cash flow overflowed on some path. Check the market's volatility and rates against the maturity.";

    private readonly AnnuitySchedule schedule = new();
    private readonly GuaranteeKernel guarantee = new();
    private readonly BookLedger<float> tableSums = new();
    private readonly BookLedger<double> walkSums = new();

    // Entry k is the table's guarantee cost over its first 2^k stripes.
    private readonly float[][] earlyCosts = [.. Enumerable.Range(0, 32).Select(_ => new float[Stripe.Groups])];
    private int years;

    public ContractProgram Program { get; private set; } = null!;

    /// <summary>Whether it has a part under the plain lapse table.</summary>
    public bool HasTable => Program is AnnuityProgram;

    public bool IsWalked => !HasTable || Program.Date.TableLapseShare is not null;

    public bool HoldsFund => Program is AccountProgram;

    /// <summary>Those that each part has been through; null if none.</summary>
    public PathSet? TablePaths { get; private set; }

    public PathSet? WalkedPaths { get; private set; }

    /// <summary>Those that it has been through at all.</summary>
    public PathSet Paths => TablePaths ?? WalkedPaths!;

    /// <summary>By group. The cash needs <see cref="SettleYears"/>.</summary>
    public BookLedger<double> Means { get; } = new();

    /// <summary>By group.</summary>
    public double[] Value { get; } = new double[Stripe.Groups];

    /// <summary>What the walk has added to that.</summary>
    public double[] WalkedValue { get; } = new double[Stripe.Groups];

    /// <summary>Why it has no value, if a path has shown a fault.</summary>
    public string? Failure { get; private set; }

    /// <summary>How a book's contracts are walked.</summary>
    public static Bookkeeping BookkeepingOf(ContractProgram program, bool isMartingale) =>
        new() { BeyondTable = program is AnnuityProgram, DiscountsMemosOnly = isMartingale && program is AccountProgram };

    /// <summary>The guarantee cost less both incomes, from the present values of a contract that holds a fund.</summary>
    public static void WriteNetCost(BookLedger<double> ledger, Span<double> net)
    {
        TensorPrimitives.Subtract(ledger[InsurerFlows.CostLine], ledger[InsurerFlows.FeeLine], net);
        TensorPrimitives.Subtract(net, ledger[InsurerFlows.ChargeLine], net);
    }

    /// <summary>Takes on another contract: see <see cref="AnnuitySchedule.Lay"/>.</summary>
    public void Lay(ContractProgram program, double[] bookDates, int mostTurns)
    {
        Program = program;
        Failure = null;
        years = Ledger.YearOf(program.Times[^1]) + 1;
        if (program is not AnnuityProgram annuity)
            return;
        schedule.Lay(annuity, bookDates, mostTurns);
        guarantee.Lay(schedule);
    }

    /// <summary>Forgets all paths.</summary>
    public void Restart()
    {
        TablePaths = WalkedPaths = null;
        int flows = Program.Date.Flows.Count;
        tableSums.Reset(flows, HasTable ? years : 0);
        walkSums.Reset(flows, IsWalked ? years : 0);
        Means.Reset(flows, years);
    }

    /// <summary>Adds a stripe to the part under the table. After the last, it has been through all the paths.</summary>
    public void FollowTable(PathSet paths, int stripe)
    {
        if (stripe < TablePaths?.Stripes.Length)
            return;
        guarantee.Add(paths.Stripes[stripe], stripe, tableSums);
        if (BitOperations.IsPow2(stripe + 1))
            tableSums[InsurerFlows.CostLine].CopyTo(earlyCosts[BitOperations.Log2((uint)stripe + 1)]);
        if (stripe == paths.Stripes.Length - 1)
            TablePaths = paths;
    }

    /// <summary>Walks those of the paths that it has not seen.</summary>
    public void Walk(PathSet paths, BookWalker walker)
    {
        int done = WalkedPaths?.Blocks.Length ?? 0;
        WalkedPaths = paths;
        Program.Setting = paths.Setting;
        try
        {
            if (Failure is null)
                walker.Add(Program, BookkeepingOf(Program, paths.IsMartingale), paths.Blocks.AsSpan(done), walkSums);
        }
        catch (InvalidInputException fault)
        {
            Failure = fault.Message;
        }
    }

    /// <summary>Turns the sums so far into present values.</summary>
    /// <param name="controlled">False for a difference between markets, which a fitted control would only blur.</param>
    public void Settle(bool controlled = true)
    {
        Means.Present.Clear();
        AddWalked(walkSums.Present, Means.Present);
        if (controlled && WalkedPaths?.Count < TablePaths?.Count && BitOperations.IsPow2(WalkedPaths.Count))
            Control(WalkedPaths.Stripes.Length);
        WriteValue(WalkedValue);
        if (HasTable)
            FundFlows.AddPresent(schedule, TablePaths!, tableSums, Means);
        WriteValue(Value);
        if (Paths.IsMartingale && Program is AccountProgram account)
            TensorPrimitives.Add(Value, account.Units(0) * Paths.Start, Value);
        if (!double.IsFinite(TensorPrimitives.Sum<double>(Value)))
            Failure ??= Overflowed;
    }

    /// <summary>A flow of a formula that may pay, but has not on any path so far; null if there is none.</summary>
    public string? UnseenFlow()
    {
        for (int flow = 0; !HoldsFund && Failure is null && flow < Means.Flows; flow++)
        {
            if (!Means[flow].ContainsAnyExcept(0) && Program.MayPay(Program.Date.Flows[flow]))
                return Program.Date.Flows[flow];
        }

        return null;
    }

    /// <summary>Call it once, after the last paths.</summary>
    public void SettleYears()
    {
        AddWalked(walkSums.Cash, Means.Cash);
        if (HasTable)
            FundFlows.AddYearly(schedule, TablePaths!, tableSums, Means);
    }

    /// <summary>
    /// What a multiplier adds moves with the guarantee cost. That cost on the walked paths, less the same on all the table's, has
    /// mean zero, and each of the walk's present values gives up its regression on it.
    /// </summary>
    private void Control(int stripes)
    {
        Span<double> control = stackalloc double[Stripe.Groups];
        Span<double> centred = stackalloc double[Stripe.Groups];
        Span<float> early = earlyCosts[BitOperations.Log2((uint)stripes)];
        Span<float> all = tableSums[InsurerFlows.CostLine];
        for (int group = 0; group < control.Length; group++)
            control[group] = (early[group] / stripes) - (all[group] / TablePaths!.Stripes.Length);
        TensorPrimitives.Subtract(control, TensorPrimitives.Average<double>(control), centred);
        double squares = TensorPrimitives.SumOfSquares<double>(centred);
        for (int flow = 0; squares > 0 && flow < Means.Flows; flow++)
        {
            double slope = TensorPrimitives.Dot<double>(Means[flow], centred) / squares;
            TensorPrimitives.MultiplyAdd(control, -slope, Means[flow], Means[flow]);
        }
    }

    private void AddWalked(Span<double> sums, Span<double> means)
    {
        if (WalkedPaths is not null)
            TensorPrimitives.MultiplyAdd(sums, (double)Stripe.Groups / WalkedPaths.Count, means, means);
    }

    /// <summary>The sum of what the holder gets. Under a martingale that is the fund and the net cost, with less noise.</summary>
    private void WriteValue(Span<double> value)
    {
        if (HoldsFund && Paths.IsMartingale)
        {
            WriteNetCost(Means, value);
            return;
        }

        value.Clear();
        for (int flow = HoldsFund ? InsurerFlows.DeathLine : 0; flow < Means.Flows; flow++)
            TensorPrimitives.Add(value, Means[flow], value);
    }
}
