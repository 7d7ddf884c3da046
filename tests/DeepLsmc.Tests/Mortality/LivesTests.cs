using DeepLsmc.Batches;
using DeepLsmc.Contracts;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Tests.Batches;

namespace DeepLsmc.Tests.Mortality;

/// <summary>A multiplier, and a second life.</summary>
public sealed class LivesTests : IDisposable
{
    private const string Table = "mortality={type='life-table', file='table.csv', age=70}";

    // This put pays 1 for sure, so its value is the chance of being alive at maturity.
    private static readonly string[] Endowment =
    [
        "market={type='gbm', spot=1, rate=0, volatility=0}", "contract={type='vanilla', right='put', strike=2, maturity=3}",
        "simulation={training_paths=1024, test_paths=1024}",
    ];

    private static readonly double[] Factors = [0.5, 3, 1.5];
    private readonly SmallBook book = new();

    public LivesTests() => File.WriteAllText(book["table.csv"], "age,qx\n70,0.1\n71,0.2\n72,0.3\n73,0.4\n74,1\n");

    public void Dispose() => book.Dispose();

    [Fact]
    public void Survival_TableWithFactorsByYear_ChangesOnBirthdaysAndAnniversaries()
    {
        MortalityModel life = Lives(Table, "mortality.age=70.25", "mortality.multiplier=[0.5, 3, 1.5]");
        double exact = Math.Pow(0.95 * 0.4, 0.75) * Math.Pow(0.9 * 0.1, 0.25) * Math.Pow(0.55, 0.5);

        Assert.Equal(exact, life.Survival([2.5])[0], 1e-14);
        Assert.Equal(0, (life with { Multiplier = 6 }).Survival([1])[0]);
        Assert.Equal([1, 0], (life with { Multiplier = 0 }).Survival([3.5, 4]));
    }

    [Fact]
    public void Survival_LawsWithFactorsByYear_IntegrateTheScaledForce()
    {
        double[] times = [7.3, 0.4, 2];
        double Exact(double time) => Math.Exp(
            -(0.5 * Hazard(Math.Min(time, 1))) - (3 * (Hazard(Math.Clamp(time, 1, 2)) - Hazard(1)))
            - (1.5 * (Hazard(Math.Max(time, 2)) - Hazard(2))));
        var calm = new VolterraMortality { InitialForce = 0.02, Growth = 0.08, Volatility = 0, Hurst = 0.5 };
        MortalityModel[] lives = [Annuities.Ageing, new Own(), calm];

        Assert.All(lives, life => Assert.Equal(
            times.Select(Exact), (life with { Multiplier = Factors }).Survival(times), (a, b) => Math.Abs(a - b) < 1e-6));
        MortalitySimulator simulator = new Own { Multiplier = Factors }.Simulate([0, 7.3], byTrapezoid: false);
        simulator.Start(default);
        simulator.Advance(1);
        Assert.Equal(Exact(7.3), simulator.Survival[0], 1e-6);
    }

    [Fact]
    public void Survival_ScaledSquareRootForce_IsThatOfAScaledStartAndVariance()
    {
        var life = new VolterraMortality { InitialForce = 0.02, Growth = 0.05, Volatility = 0.05, Hurst = 0.7 };

        Assert.Equal(
            (life with { InitialForce = 0.08, Volatility = 0.1 }).Survival([10])[0],
            (life with { Multiplier = 4 }).Survival([10])[0],
            1e-12);
    }

    [Fact]
    public void Simulation_TwoRandomLives_AreIndependentAndMatchTheirMeanSurvival()
    {
        var life = new VolterraMortality { InitialForce = 0.1, Growth = 0.05, Volatility = 0.15, Hurst = 0.5 };
        life = life with { Multiplier = Factors };
        MortalitySimulator simulator = (life with { Second = life }).CreateSimulator([0, 0.3, 6]);
        List<double> alive = [];
        for (int block = 0; block < 100; block++)
        {
            simulator.Start(new Draw(5, Purpose.Test, block));
            simulator.Advance(1);
            simulator.Advance(2);
            alive.AddRange(simulator.Survival.ToArray().Select(chance => (double)chance));
        }

        Near.Equal(1 - Math.Pow(1 - life.Survival([6])[0], 2), Near.Mean(alive), 2e-3);
    }

    [Fact]
    public void Price_EndowmentOnTwoLives_IsPaidIfEitherLives()
    {
        double Value(params string[] keys) => book.Price([.. Endowment, .. keys]).Value;
        double law = Math.Exp(-0.5 * Hazard(3));

        Assert.Equal(
            1 - ((1 - law) * (1 - (law * law))), Value("mortality.multiplier=0.5", "mortality.second.initial_force=0.04"), 1e-6);
        Assert.Equal(1 - ((1 - 0.504) * (1 - 0.336)), Value(Table, "mortality.second.age=71"), 1e-6);
        Assert.Equal(
            1 - ((1 - law) * (1 - (0.95 * 0.9 * 0.85))),
            Value("mortality.multiplier=0.5", "mortality.second={type='life-table', file='table.csv', age=70}"),
            1e-6);
    }

    [Fact]
    public void Lifetime_CoupleOfDifferentAges_RunsToTheYoungersEnd()
    {
        File.WriteAllText(book["table.csv"], "age,qx\n70,0.5\n71,0.6\n72,0.9\n");

        Lifetime couple = Lifetime.Of(Lives(Table, "mortality.age=72", "mortality.second.age=70"), elapsed: 0);

        Assert.Equal([1, 0.55, 0.2, 0.02, 0], couple.Survival, (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Contains("second life", couple.Notice);
    }

    [Theory]
    [InlineData("mortality.second.age", "71", "70.5", Table)]
    [InlineData("mortality.age", "70", "70.5", Table, "mortality.second.multiplier=2")]
    [InlineData("mortality.age", "70", "70.5", Table, "mortality.second.age=70")]
    [InlineData("mortality.multiplier", "1", "2.5", "mortality.second.growth=0.2")]
    [InlineData("mortality.second.growth", "0.1", "0.3", "mortality.second={type='volterra', volatility=0, hurst=0.5}")]
    [InlineData("mortality.growth", "0.1", "0.3", "mortality.second={type='volterra', volatility=0, hurst=0.5}")]
    [InlineData(
        "mortality.improvement.rate", "0.01", "0.04", Table, "mortality.second.age=71",
        "mortality.improvement={base_year=2000, start_year=2020}")]
    public void Book_ColumnOfEitherLife_GivesThePriceOfThatModel(string column, string first, string second, params string[] keys)
    {
        string[] certain =
            [.. keys, "market.volatility=0", "contract.fund=60", "simulation={training_paths=1024, test_paths=1024}"];

        BatchRow row = book.Run($"id,{column}\na,{first}\nb,{second}", SmallBook.With(certain)).Rows[1];

        Assert.NotNull(row.SharedPaths);
        Assert.Equal(book.Price([.. certain, $"{column}={second}"]).Value, row.Value.Value.Value, 2e-4);
    }

    [Theory]
    [InlineData("mortality.second.age=60", "mortality.second")]
    [InlineData("mortality.second.selected=1", "mortality.second.selected has no meaning")]
    [InlineData("mortality.second.aeg=1", "mortality.second.aeg is not a key")]
    [InlineData("mortality.second=70", "mortality.second must be a table")]
    [InlineData("mortality.second.type=gompertz", "mortality.second.initial_force is missing")]
    [InlineData("mortality.multiplier=120", "write 1.2")]
    public void Price_BadKey_IsRefusedByItsName(string key, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => book.Price([.. Endowment, Table, key])).Message);

    [Fact]
    public void Provenance_SecondLife_HasItsOwnKeys()
    {
        SortedDictionary<string, string> keys = Provenance.Describe(("mortality", Lives(Table, "mortality.second.age=71")));

        Assert.Equal("71", keys["mortality.second.age"]);
        Assert.Contains("SHA-256", keys["mortality.second.file"]);
    }

    private static double Hazard(double time) => 0.02 * (Math.Exp(0.08 * time) - 1) / 0.08;

    private MortalityModel Lives(params string[] keys) => Model.Load(book["model.toml"], keys).Problem.Deal.Mortality;

    private sealed record Own : MortalityModel
    {
        public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) =>
            new CertainMortalitySimulator(SurvivalAt([.. dates]));

        protected override double[] SurvivalAt(double[] times) => [.. times.Select(time => Math.Exp(-Hazard(time)))];
    }
}
