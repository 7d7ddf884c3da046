using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using DeepLsmc.Books;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Walks;
using Paths = System.Numerics.Vector<float>;

namespace DeepLsmc.Benchmarks;

/// <summary>What a program costs on the walk, beside code that was written for one contract.</summary>
internal static class ProgramTables
{
    private const int PathCount = 2048;
    private const int Repeats = 200;

    private const string Income = """
        market = { type = "gbm", spot = [100, 100, 100], rate = 0.035, volatility = [0.18, 0.12, 0.05], correlation = 0.2 }
        mortality = { type = "gompertz", initial_force = 0.012, growth = 0.09 }

        [contract]
        type = "formula"
        maturity = 40
        dates = 40
        terms = { mix = [50, 30, 20], kept = [0.988, 0.99, 0.995], income = [0, 0, 0, 0.05], rider = 0.0125 }
        let.grown = "funds * S / S_last * kept"
        let.account = "sum(grown)"
        let.fee = "min(account, rider * base)"
        let.new_base = "max(base, account - fee)"
        let.short = "income[n] * new_base - (account - fee)"
        memory.funds = { start = "mix", next = "grown * (plus(-short) / max(account, 1e-9))" }
        memory.base = { start = 100, next = "new_base" }
        flows = { claims = "plus(short)", fees = "-fee" }
        death = "plus(100 - account)"
        """;

    private const string Annuity = """
        market = { type = "gbm", spot = 100, rate = 0.03, volatility = 0.2 }
        mortality = { type = "gompertz", initial_force = 0.012, growth = 0.09 }

        [contract]
        type = "variable-annuity"
        premium = 100
        maturity = 15
        fee = 0.02
        surrender = false
        maturity_benefit = { ratchet_years = 1 }
        death_benefit = { roll_up = 0.03 }
        lapse = { rates = [0.05] }
        """;

    public static Table Walks()
    {
        var table = new Table("Nanoseconds per path and date", "The walk", "Written by hand", "Ratio");
        AddIncome(table);
        AddAnnuity(table, "Variable annuity, every date on every path", mostTurns: 1);
        AddAnnuity(table, "Variable annuity, as a book runs it", GuaranteeKernel.MostTurns);
        return table;
    }

    private static void AddIncome(Table table)
    {
        (ContractProgram program, PathSet paths) =
            Prepare(Income, [.. Enumerable.Range(0, 3).Select(MarketRows.Price), MarketRows.Discount]);
        var walker = new BookWalker(program.Times, new Workers(1));
        var ledger = new Ledger();
        Ledger Walked() => walker.Follow(walker.Load(program, new Bookkeeping()), program, paths.Blocks);
        void ByHand()
        {
            ledger.Reset(flows: 3, periods: program.Times.Length - 1);
            foreach (Scenarios block in paths.Blocks)
                FollowIncome(block, program.Survival, ledger);
        }

        Add(table, "Lifetime income on three funds", program, () => Walked(), ByHand);
        Rows walked = Walked().Rows;
        for (int line = 0; line < walked.Count; line++)
            RequireSame(TensorPrimitives.Sum<float>(walked[line]), TensorPrimitives.Sum<float>(ledger.Rows[line]));
    }

    /// <summary>The arithmetic of <see cref="Income"/>, with each flow booked by year and as a present value.</summary>
    private static void FollowIncome(Scenarios block, IReadOnlyList<double> survival, Ledger ledger)
    {
        (Rows first, Rows second, Rows third) =
            (block[MarketRows.Price(0)], block[MarketRows.Price(1)], block[MarketRows.Price(2)]);
        Rows discounts = block[MarketRows.Discount];
        using var state = new Scratch(4);
        foreach ((int row, float start) in ((float[])[50, 30, 20, 100]).Index())
            state[row].Fill(start);
        ref float held = ref state[0][0];
        ref float present = ref ledger.Present(0)[0];
        const nuint Stride = Rows.Stride;
        for (int date = 1; date < survival.Count; date++)
        {
            Paths alive = new((float)survival[date]);
            Paths dying = new((float)(survival[date - 1] - survival[date]));
            Paths income = new(date < 4 ? 0 : 0.05f);
            ref float a = ref first[date - 1][0];
            ref float b = ref second[date - 1][0];
            ref float c = ref third[date - 1][0];
            ref float discount = ref discounts[date][0];
            ref float cash = ref ledger.Cash(date - 1, 0)[0];
            for (nuint at = 0; at < Rows.Width; at += (nuint)Paths.Count)
            {
                Paths grownA = Grow(Vector.LoadUnsafe(ref held, at), ref a, at) * 0.988f;
                Paths grownB = Grow(Vector.LoadUnsafe(ref held, at + Stride), ref b, at) * 0.99f;
                Paths grownC = Grow(Vector.LoadUnsafe(ref held, at + (2 * Stride)), ref c, at) * 0.995f;
                Paths account = grownA + grownB + grownC;
                Paths guarantee = Vector.LoadUnsafe(ref held, at + (3 * Stride));
                Paths fee = Vector.MinNative(account, 0.0125f * guarantee);
                guarantee = Vector.MaxNative(guarantee, account - fee);
                Paths lacking = (income * guarantee) - (account - fee);
                Paths left = Vector.MaxNative(-lacking, Paths.Zero) / Vector.MaxNative(account, new Paths(1e-9f));
                (grownA * left).StoreUnsafe(ref held, at);
                (grownB * left).StoreUnsafe(ref held, at + Stride);
                (grownC * left).StoreUnsafe(ref held, at + (2 * Stride));
                guarantee.StoreUnsafe(ref held, at + (3 * Stride));
                Paths onDeath = Vector.MaxNative(new Paths(100) - account, Paths.Zero);
                Paths factor = Vector.LoadUnsafe(ref discount, at);
                Book(ref cash, ref present, at, alive * Vector.MaxNative(lacking, Paths.Zero), factor);
                Book(ref cash, ref present, at + Stride, alive * -fee, factor);
                Book(ref cash, ref present, at + (2 * Stride), dying * onDeath, factor);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Paths Grow(Paths fund, ref float lastPrices, nuint at) =>
        fund * Vector.LoadUnsafe(ref lastPrices, at + Rows.Stride) / Vector.LoadUnsafe(ref lastPrices, at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Book(ref float cash, ref float present, nuint at, Paths amount, Paths discount)
    {
        (Vector.LoadUnsafe(ref cash, at) + amount).StoreUnsafe(ref cash, at);
        (Vector.LoadUnsafe(ref present, at) + (discount * amount)).StoreUnsafe(ref present, at);
    }

    private static void AddAnnuity(Table table, string name, int mostTurns)
    {
        (ContractProgram program, PathSet paths) = Prepare(Annuity, Stripe.Needs);
        var walker = new BookWalker(program.Times, new Workers(1));
        var sums = new BookLedger<double>();
        var entry = new BookEntry();
        void Walked()
        {
            sums.Reset(program.Date.Flows.Count, Ledger.YearOf(program.Times[^1]) + 1);
            walker.Add(program, new Bookkeeping { DiscountsMemosOnly = true }, paths.Blocks, sums);
        }

        void Fast()
        {
            entry.Lay(program, program.Times, mostTurns);
            entry.Restart();
            for (int stripe = 0; stripe < paths.Stripes.Length; stripe++)
                entry.FollowTable(paths, stripe);
            entry.Settle();
            entry.SettleYears();
        }

        Add(table, name, program, Walked, Fast);
    }

    private static (ContractProgram Program, PathSet Paths) Prepare(string model, string[] needs)
    {
        var problem = (StoppingProblem)Model.Parse(model).Problem;
        Market market = problem.Market;
        TimeGrid grid = market.GridOn([.. problem.Contract.Schedule(market)], stepsPerDate: null);
        PathSet paths = new BookScenarios(market, grid, market.InitialPrices(), seed: 1, needs, new Workers(1)).First(PathCount);
        return (problem.Contract.ProgramIn(paths.Setting, problem.Deal.Mortality), paths);
    }

    private static void Add(Table table, string name, ContractProgram program, Action walked, Action byHand)
    {
        double[] seconds = Clock.RaceOnProcessor(15, Clock.Repeat(Repeats, walked), Clock.Repeat(Repeats, byHand));
        double unit = 1e9 / Repeats / PathCount / (program.Times.Length - 1);
        table.Add(name, $"{unit * seconds[0]:F2}", $"{unit * seconds[1]:F2}", $"{seconds[0] / seconds[1]:F1}");
    }

    private static void RequireSame(float walked, float byHand)
    {
        if (!(Math.Abs(walked - byHand) <= 1e-4 * (1 + Math.Abs(walked))))
            throw new InvalidOperationException($"The walk books {walked}, but the code by hand {byHand}.");
    }
}
