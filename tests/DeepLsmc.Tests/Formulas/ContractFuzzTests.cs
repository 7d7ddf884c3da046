using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using DeepLsmc.Walks;
using static DeepLsmc.Tests.Formulas.ProgramFuzzTests;

namespace DeepLsmc.Tests.Formulas;

/// <summary>Random contracts, against a walk of one path at a time in the order of the manual.</summary>
public class ContractFuzzTests
{
    private const double Rate = 0.04;

    private static readonly double[] Times = [0, 0.25, 0.5, 1.25, 2, 3.5];
    private static readonly double[] Spots = [1.25, 0.75, 2.5];
    private static readonly double[] Yields = [0.3, -0.2, 0.1];
    private static readonly Gbm Still = new() { Spot = [.. Spots], Rate = Rate, Volatility = 0, DividendYield = [.. Yields] };
    private static readonly Gompertz Life = new() { InitialForce = 0.1, Growth = 0.2 };
    private static readonly string[] Flows = ["extra", "coupon", "death", "trigger", "lapse", "final"];

    private static readonly Gen<Dictionary<string, Tree>> Sheets = Draw();

    [Fact]
    public void Follow_RandomContract_BooksEachFlowOfEachPath()
    {
        List<Rounded> seen = [];
        var scenarios = new Scenarios([], Times.Length)
        {
            [MarketRows.Discount] = Make.Rows(Times.Length, (date, _) => Math.Exp(-Rate * Times[date])),
        };
        static double Price(int asset, int date, int path) => date == 0 ? Spots[asset] : Quote(asset, date, path);
        for (int asset = 0; asset < 3; asset++)
            scenarios[MarketRows.Price(asset)] = Make.Rows(Times.Length, (date, path) => Price(asset, date, path));

        Sheets.ForAll(sheet =>
        {
            FormulaContract contract = ContractOf(sheet);
            ContractProgram program = contract.ProgramIn(Setting.Of(contract.On(Still, Life)), Life);
            var walk = new Walk(program.Date, new Bookkeeping { Checks = true });
            var ledger = new Ledger();
            ledger.Reset(Flows.Length, periods: 1);
            walk.Load(program, [.. Enumerable.Range(0, Times.Length)], new int[Times.Length]);

            walk.Follow(scenarios, ledger);

            for (int path = 0; path < Paths; path++)
            {
                foreach ((string flow, Rounded value) in PresentValues(sheet, (asset, date) => Price(asset, date, path)))
                {
                    AssertLanes(value, ledger.Present(program.Date.Flows.IndexOf(flow)), path, () => $"{flow} of {Show(sheet)}");
                    seen.Add(value);
                }
            }
        }, Rounds / 6);

        Assert.InRange(seen.Average(value => value.Error < 1e-2 && value.Value != 0 ? 1 : 0), 0.4, 1);
    }

    [Fact]
    public void Price_RandomContractWithoutVolatility_IsTheSumOfItsFlows()
    {
        static Rounded Forward(int asset, int date) =>
            new Rounded(Spots[asset] * Math.Exp((Rate - Yields[asset]) * Times[date])).Blurred(5);
        int known = 0;

        Sheets.ForAll(sheet =>
        {
            Dictionary<string, Rounded> flows = PresentValues(sheet, Forward);
            Rounded total = flows.Values.Aggregate((a, b) => a + b).Blurred(flows.Values.Sum(flow => Math.Abs(flow.Value)));

            PriceResult result = Lsmc.Price(ContractOf(sheet).On(Still, Life), Make.Options(512, 512));

            Assert.True(total.Admits(result.Value), $"{result.Value} for {total}: {Show(sheet)}");
            foreach ((string name, Rounded flow) in flows)
                Assert.InRange(result.Flows.PresentValues[name].Value, flow.Value - total.Error, flow.Value + total.Error);
            known += total.Error < 1e-2 ? 1 : 0;
        }, Rounds / 25);

        Assert.InRange(known, Rounds / 75, Rounds);
    }

    private static Gen<Dictionary<string, Tree>> Draw()
    {
        static FormulaDraws With(string[] numbers, string[] lists) =>
            new(depth: 2, ["dt", "N", "held", .. numbers], ["S0", "S_last", "kept", .. lists], inContract: true);
        FormulaDraws all = With(["second"], ["first"]);
        Gen<Tree> Share(string form, string by) => all.Number.Select(number => new Tree(form, number, by));
        (string Key, Gen<Tree> Formula)[] parts =
        [
            ("first", FormulaDraws.Clipped(With([], []).List)),
            ("second", FormulaDraws.Clipped(With([], ["first"]).Number)),
            ("held", FormulaDraws.Clipped(all.Number)),
            ("kept", FormulaDraws.Clipped(all.List)),
            ("when", Share("({0} > {1})", "2.1")),
            ("rate", Share("({0} * {1})", "0.3")),
            .. Flows.Select(flow => (flow, all.Number)),
        ];
        return parts.Aggregate(Gen.Const(new Dictionary<string, Tree>()), (sheet, part) =>
            Gen.Select(sheet, part.Formula, (before, tree) => new Dictionary<string, Tree>(before) { [part.Key] = tree }));
    }

    private static string Show(Dictionary<string, Tree> sheet) => string.Join('\n', sheet);

    private static FormulaContract ContractOf(Dictionary<string, Tree> sheet) => new()
    {
        Maturity = Times[^1],
        Dates = [.. Times[1..]],
        Lists = new Dictionary<string, Term> { ["levels"] = Levels, ["M"] = Matrix.Chunk(3).ToArray() },
        Let = new Dictionary<string, string> { ["second"] = $"{sheet["second"]}", ["first"] = $"{sheet["first"]}" },
        Memory = new OrderedDictionary<string, PathMemory>
        {
            ["held"] = new() { Start = "S[2]", Next = $"{sheet["held"]}" },
            ["kept"] = new() { Start = "levels * held", Next = $"{sheet["kept"]}" },
        },
        Flows = new Dictionary<string, string> { ["extra"] = $"{sheet["extra"]}" },
        Coupon = $"{sheet["coupon"]}",
        Death = $"{sheet["death"]}",
        Trigger = new() { When = $"{sheet["when"]}", Pays = $"{sheet["trigger"]}" },
        Lapse = new() { Rate = $"{sheet["rate"]}", Pays = $"{sheet["lapse"]}" },
        Final = $"{sheet["final"]}",
    };

    /// <param name="sheet">The formulas.</param>
    /// <param name="price">By asset and date.</param>
    private static Dictionary<string, Rounded> PresentValues(Dictionary<string, Tree> sheet, Func<int, int, Rounded> price)
    {
        static double Alive(double time) => Math.Exp(-0.5 * (Math.Exp(0.2 * time) - 1));
        ScalarInterpreter plain = Interpreter();
        Dictionary<string, Rounded[]> names = plain.Names;
        names["N"] = [Times.Length - 1];
        names["S"] = names["S0"] = [.. Spots];
        names["held"] = [price(1, 0)];
        names["kept"] = [.. Levels.Select(level => level * price(1, 0))];
        Dictionary<string, Rounded> values = Flows.ToDictionary(flow => flow, _ => default(Rounded));
        Rounded inForce = 1;
        for (int date = 1; date < Times.Length; date++)
        {
            (double time, double period) = (Times[date], Times[date] - Times[date - 1]);
            plain.Date = date;
            (names["n"], names["t"], names["dt"], names["S_last"]) = ([date], [time], [period], names["S"]);
            names["S"] = [price(0, date), price(1, date), price(2, date)];
            foreach (string name in (string[])["first", "second", "held", "kept"])
                names[name] = plain.Evaluate(sheet[name]);
            Dictionary<string, Rounded> now =
                Flows.Concat(["when", "rate"]).ToDictionary(key => key, key => plain.Evaluate(sheet[key])[0]);
            void Pay(string flow, Rounded share) => values[flow] += share.Blurred(1) * now[flow] * Math.Exp(-Rate * time);
            Pay("death", inForce * (Alive(Times[date - 1]) - Alive(time)));
            Pay("coupon", inForce * Alive(time));
            Pay("extra", inForce * Alive(time));
            if (date == Times.Length - 1)
            {
                Pay("final", inForce * Alive(time));
                break;
            }

            Pay("trigger", inForce * Alive(time) * now["when"]);
            inForce *= 1 - now["when"];
            Rounded leaving = now["rate"].Map(rate => 1 - Math.Pow(1 - Math.Clamp(rate, 0, 1), period)).Blurred(1);
            Pay("lapse", inForce * Alive(time) * leaving);
            inForce *= 1 - leaving;
        }

        return values;
    }
}
