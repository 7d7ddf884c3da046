using DeepLsmc.Batches;
using DeepLsmc.Books;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;
using DeepLsmc.Walks;
using static System.FormattableString;

namespace DeepLsmc.Tests.Batches;

/// <summary>A book of formulas on two assets, and the annuity's fast case.</summary>
public sealed class ProgramBookTests : IDisposable
{
    private const string Keys = "weight,contract.maturity,contract.terms.mix[1],contract.terms.guarantee,mortality.initial_force";

    private static readonly string[] Setting =
    [
        TermSheet.Mortal,
        "market={type='gbm', spot=[100, 50], rate=0.03, volatility=[0.25, 0.1], correlation=0.3}",
        "simulation.test_paths=32768",
    ];

    private static readonly BatchOptions Few = new() { Overrides = [.. Setting, "simulation.test_paths=512"], Greeks = true };

    private static readonly string Rows = Keys + string.Concat(Enumerable.Range(0, 150).Select(row =>
        Invariant($"\n{1 + (row % 3)},{1 + (row % 5 / 2.0)},{row},{90 + (row % 7)},0.0{1 + (row % 4)}")));

    private readonly TermSheet sheet = new("""
        maturity=3; dates_per_year=2; terms={mix=[60, 40], guarantee=100}
        memory.funds={start='mix', next='funds * S / S_last * (1 - 2% * dt)'}; let.grown='sum(funds * S / S_last)'
        flows.fees='-2% * dt * grown'; death='plus(guarantee - grown)'; final='plus(guarantee - sum(funds))'
        lapse={rate='10% * grown / guarantee', pays='-1% * grown'}
        """);

    public void Dispose() => sheet.Dispose();

    /// <summary>
    /// At no volatility every period earns the rate, so a date that was moved onto its neighbour would pay nothing.
    /// </summary>
    [Theory]
    [InlineData(701, 3)]
    [InlineData(2101, 0)]
    public void Run_FormulasOnManyDatesOfTheirOwn_KeepEachDate(int dates, int shared)
    {
        using var sheet = new TermSheet($"maturity=1; dates={dates}; coupon='S > S_last'");
        string[] keys = ["market.volatility=0", "simulation={training_paths=256, test_paths=256}"];

        BatchResult book = sheet.Run("contract.maturity\n2.7183\n3.1416\n3.6056", new BatchOptions { Overrides = keys });

        Assert.Equal(shared, book.Rows.Count(row => row.SharedPaths is not null));
        double exact = Enumerable.Range(1, dates).Sum(date => TermSheet.Discount(2.7183 * date / dates));
        Assert.Equal(exact, book.Rows[0].Value.Value.Value, 1e-4 * exact);
    }

    [Fact]
    public void Run_FlowThatPaysOnNoPath_GetsANoticeUnlessItsTermsSaySo()
    {
        using var sheet = new TermSheet("maturity=1; dates=1; terms={covered=1}; coupon=1; final='covered * (S < 10)'");

        BatchResult book = sheet.Run("contract.terms.covered\n1\n0");

        Assert.Contains("final pays on none of", book.Rows[0].Message);
        Assert.Equal("", book.Rows[1].Message);
    }

    [Fact]
    public void Run_FormulasOnSeveralAssets_AddUpToTheRowsPricedAlone()
    {
        string[][] rows = [["2", "3", "60", "100", "0.05"], ["-0.5", "1.75", "20", "70", "0.2"], ["1", "2", "90", "140", "0.01"]];
        static IEnumerable<string> Assignments(string[] row) => Keys.Split(',').Zip(row, (key, cell) => $"{key}={cell}").Skip(1);
        PriceResult[] alone = [.. rows.Select(row => sheet.Price([.. Setting, .. Assignments(row)]))];
        Greeks[] greeks = [.. alone.Select(TermSheet.GreeksOf)];
        double[] weights = [2, -0.5, 1];
        Estimate Total(Func<int, Estimate> figure) => new(
            weights.Select((weight, row) => weight * figure(row).Value).Sum(),
            weights.Select((weight, row) => Math.Abs(weight) * figure(row).StandardError).Sum());

        BatchResult book = sheet.Run(
            string.Join('\n', [Keys, .. rows.Select(row => string.Join(',', row))]),
            new() { Overrides = Setting, Greeks = true });

        Assert.All(book.Rows, row => Assert.NotNull(row.SharedPaths));
        Assert.All(alone.Zip(book.Rows), row => Near.Equal(row.First.Estimate(), row.Second.Value.Value, 0.05));
        Assert.Equal(book.Total.Value.Value, book.Flows.PresentValues.Values.Sum(flow => flow.Value), 1e-6);
        Assert.Equal(["death", "fees", "final", "lapse"], book.Flows.PresentValues.Keys.Order());
        foreach ((string name, Estimate flow) in book.Flows.PresentValues)
        {
            Near.Equal(Total(row => alone[row].Flows.PresentValues[name]), flow, 0.01 * Math.Abs(flow.Value));
            Assert.Equal(3, book.Flows.CashFlows[name].Count);
            Estimate Cash(int year) => Total(row => alone[row].Flows.CashFlows[name].ElementAtOrDefault(year));
            foreach ((int year, Estimate cash) in book.Flows.CashFlows[name].Index())
                Near.Equal(Cash(year), cash, 0.01 * Math.Abs(flow.Value));
        }

        for (int asset = 0; asset < 2; asset++)
        {
            Near.Equal(Total(row => greeks[row].Deltas[asset]), book.Greeks.Deltas[asset], 0.01);
            Near.Equal(Total(row => greeks[row].Vegas[asset]), book.Greeks.Vegas[asset], 1);
        }

        Near.Equal(Total(row => greeks[row].Rho.Value), book.Greeks.Rho.Value, 2);
    }

    [Fact]
    public void Run_ResumedOrOnSlurm_GivesTheSameFileAndTotals()
    {
        BatchResult whole = sheet.Run(Rows, Few, "whole");
        using var interrupt = new CancellationTokenSource();
        var progress =
            new Callback<ProgressReport>(report => { if (report is { Stage: "Rows", Done: > 0 }) interrupt.Cancel(); });
        Assert.Throws<OperationCanceledException>(() => sheet.Run(Rows, Few, "out", progress, interrupt.Token));
        using var slurm = new MockSlurm();
        slurm.Program("sbatch", """
            echo 77; while [ "${1#-}" != "$1" ]; do shift; done
            SLURM_ARRAY_TASK_ID=0 sh "$@"
            """);

        BatchResult resumed = sheet.Run(Rows, Few);
        BatchResult remote = sheet.Run(Rows, Few with { Slurm = slurm.Options with { MaxTasks = 1 } }, "remote");

        Assert.InRange(resumed.Reused, 1, 149);
        Assert.All([resumed, remote], result =>
        {
            Assert.Equal(File.ReadAllText(whole.File), File.ReadAllText(result.File));
            Assert.Equal(whole.Flows.PresentValues, result.Flows.PresentValues);
            Assert.Equal(whole.Flows.CashFlows["death"], result.Flows.CashFlows["death"]);
            Assert.Equal(whole.Greeks.Deltas, result.Greeks.Deltas);
        });
    }

    [Theory]
    [InlineData("contract.death_benefit=false", "market.dividend_yield=0")]
    [InlineData("contract.maturity_benefit={base=105, roll_up=0.02, ratchet_years=2}", "market.dividend_yield=0.02")]
    [InlineData(
        "contract.death_benefit={roll_up=0.05, ratchet_years=1}", "market.hull_white={mean_reversion=0.1, volatility=0.02}")]
    [InlineData("contract.lapse.multiplier='fund / base'", "contract.maturity_benefit.ratchet_years=1")]
    public void FollowTable_Annuity_EqualsTheWalkOfItsProgramOnTheSamePaths(string first, string second)
    {
        using var annuity = new TermSheet(
            "premium=100; fund=96; elapsed=1.3; maturity=3.6; dates_per_year=4; fee=0.02; surrender=false;"
            + "surrender_charges=[0.06, 0.05, 0.03]; lapse.rates=[0.5, 0.04, 0.1]",
            "variable-annuity");
        var problem = (StoppingProblem)annuity.Load(TermSheet.Mortal, first, second).Problem;
        double[] dates = [.. problem.Contract.Schedule(problem.Market)];
        PathSet drawn = new BookScenarios(
            problem.Market, problem.Market.GridOn(dates, null), [100], 7, Stripe.Needs, Make.Workers).First(512);

        // Without the martingale, both take plain means.
        var paths = new PathSet(drawn.Blocks, drawn.Setting, drawn.Start, isMartingale: false);
        ContractProgram program = problem.Contract.ProgramIn(paths.Setting, problem.Deal.Mortality);
        var walker = new BookWalker(dates, Make.Workers);
        var walked = new BookLedger<double>();
        walked.Reset(program.Date.Flows.Count, years: 4);
        walker.Add(program, new Bookkeeping(), paths.Blocks, walked);
        var fast = new BookEntry();
        fast.Lay(program, dates, mostTurns: 1);
        fast.Restart();

        for (int stripe = 0; stripe < paths.Stripes.Length; stripe++)
            fast.FollowTable(paths, stripe);
        if (fast.IsWalked)
            fast.Walk(paths, walker);
        fast.Settle();
        fast.SettleYears();

        Assert.Equal(
            Figures(walked).Select(sum => sum / paths.Stripes.Length), Figures(fast.Means), (a, b) => Math.Abs(a - b) < 2e-4);
    }

    /// <summary>By group: each year's cash, and the present values, with all that the holder gets as one.</summary>
    private static double[] Figures(BookLedger<double> ledger) =>
    [
        .. ledger.Cash,
        .. ledger.Present[..(InsurerFlows.DeathLine * Stripe.Groups)],
        .. Enumerable.Range(0, Stripe.Groups).Select(group =>
            ledger[InsurerFlows.DeathLine][group] + ledger[InsurerFlows.SurrenderLine][group]
                + ledger[InsurerFlows.MaturityLine][group]),
    ];
}
