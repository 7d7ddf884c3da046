using DeepLsmc.Batches;
using DeepLsmc.Solvers;

namespace DeepLsmc.Tests.Batches;

public sealed class BookRunTests : IDisposable
{
    // Three shares.
    private static readonly string Rows = SmallBook.Rows(150);
    private static readonly BatchOptions Few = SmallBook.With("simulation.test_paths=512");

    private readonly SmallBook book = new();

    public void Dispose() => book.Dispose();

    [Fact]
    public void Run_OnAnyThreads_GivesTheSameFile() => Assert.Equal(
        File.ReadAllText(book.Run(Rows, Few with { Threads = 1 }, "one").File),
        File.ReadAllText(book.Run(Rows, Few with { Threads = 3 }).File));

    [Fact]
    public void Run_StoppedTornOrChanged_RunsOnlyTheSharesThatItMust()
    {
        BatchResult whole = book.Run(Rows, Few, "whole");
        using var interrupt = new CancellationTokenSource();
        var progress =
            new Callback<ProgressReport>(report => { if (report is { Stage: "Rows", Done: 128 }) interrupt.Cancel(); });
        Assert.Throws<OperationCanceledException>(() => book.Run(Rows, Few, "out", progress, interrupt.Token));
        string store = Assert.Single(Directory.GetFiles(book["out/rows"]));
        File.WriteAllBytes(store, File.ReadAllBytes(store)[..^5]);

        BatchResult resumed = book.Run(Rows, Few);

        Assert.Equal((64, whole.Total), (resumed.Reused, resumed.Total));
        Assert.Equal(150, book.Run(Rows, Few).Reused);
        Assert.Equal(128, book.Run(Rows.Replace("p149,3,", "p149,4,"), Few).Reused);
        Assert.Equal(0, book.Run(Rows, SmallBook.With([.. Few.Overrides, "mortality.growth=0.07"])).Reused);
        Assert.Equal(new FileInfo(book["whole/rows/batch.progress"]).Length, new FileInfo(store).Length);
    }

    [Fact]
    public void Run_InAFolderOfTheLastRelease_FinishesIt()
    {
        Directory.CreateDirectory(book["out/rows"]);
        File.WriteAllText(
            book[$"out/rows/{new string('a', 32)}.json"], """{"value":{"value":1,"standard_error":0},"notices":[]}""");
        File.WriteAllText(book["out/results.csv"], $"id,weight,{ResultsTable.FirstFigures}\ntotal,1,1,0,,,total,\n");

        Assert.Equal(book.Run(Rows, Few, "new").Total, book.Run(Rows, Few).Total);
    }

    [Fact]
    public void Run_OnSlurm_GivesTheSameFileAndLeavesOneStore()
    {
        using var slurm = new MockSlurm();
        slurm.Program("sbatch", """
            echo 77; while [ "${1#-}" != "$1" ]; do shift; done
            for task in 0 1; do SLURM_ARRAY_TASK_ID=$task sh "$@"; done
            """);
        BatchOptions options = Few with { Greeks = true };

        BatchResult result = book.Run(Rows, options with { Slurm = slurm.Options with { MaxTasks = 2 } });

        Assert.Equal(File.ReadAllText(book.Run(Rows, options, "local").File), File.ReadAllText(result.File));
        Assert.Single(Directory.GetFiles(book["out/rows"]));
        Assert.Equal(150, book.Run(Rows, options).Reused);
    }

    [Fact]
    public void Run_MultiplierThatTurnsNegativeInOneRow_FailsThatRowAlone()
    {
        BatchOptions options = SmallBook.With([.. Few.Overrides, "contract.lapse={rates=[0.1], multiplier='2 - t'}"]);

        BatchResult result = book.Run("contract.maturity\n1\n3\n2", options);

        Assert.Equal([true, false, true], result.Rows.Select(row => row.Value is not null));
        Assert.Contains("cannot be negative", result.Rows[1].Message);
        Assert.Null(result.Total);
    }

    [Fact]
    public void Run_FeeThatLooksLikePercent_GetsANoticeInItsOwnRow() => Assert.Equal(
        [true, false, true],
        book.Run("contract.fee\n0.75\n0.01\n0.5", Few).Rows.Select(row => row.Message.Contains("If you meant")));

    [Fact]
    public void Plan_LifetimeWithdrawals_RunOnceForEachShapeWhateverTheirSize()
    {
        File.WriteAllText(book["rows.csv"], "contract.premium,contract.fund\n100,90\n2500,2250\n100,91");
        BatchJob job = Batch.Read(Make.ModelPath("glwb"), book["rows.csv"], new BatchOptions());

        var plan = new BatchPlan(job, new ShareRunner(job, 1, default), new Run(Make.Workers, null), checksMemory: false);

        Assert.Equal([1, 25, 1], plan.Shares.Select(share => share.Scale));
        Assert.Equal([true, true, false], plan.Shares.Select(share => share.Name == plan.Shares[0].Name));
    }

    [Fact]
    public void Run_MorePathsThanCanBeHeld_IsPlannedRowByRowWithANotice()
    {
        File.WriteAllText(book["rows.csv"], SmallBook.Rows(2));
        BatchJob job = Batch.Read(book["model.toml"], book["rows.csv"], SmallBook.With("simulation.test_paths=100000000"));

        var plan = new BatchPlan(job, new ShareRunner(job, 1, default), new Run(Make.Workers, null), checksMemory: false);

        Assert.Equal([null, null], plan.Shares.Select(share => share.Grid));
        Assert.Contains("one by one", Assert.Single(plan.Notices));
    }
}
