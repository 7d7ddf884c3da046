using DeepLsmc.Batches;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Tests.Risk;

public class BookRiskTests
{
    private const string Annuity =
        "contract={type='variable-annuity', premium=100, guarantee=110, maturity=5, dates_per_year=1, surrender=false}";

    private const string Crashes = "risk.real_world={jumps={intensity=0.0003, mean=-3, volatility=0.3}}";

    private static readonly string[] Small =
        ["simulation={training_paths=4096, test_paths=16384}", "risk.scenarios=16384", "risk.checked_scenarios=128"];

    /// <summary>
    /// Without fees or deaths, such an annuity less its fund is the shipped guarantee. The last has no guarantee.
    /// </summary>
    [Fact]
    public void Run_AnnuitiesThatArePuts_MatchTheClosedFormRowByRow()
    {
        using var folder = new TemporaryFolder();

        BookRisk book = Run(
            folder, "id,weight,contract.guarantee,contract.maturity\n=1+1,2,110,5\nB,-0.5,110,5\nC,1,0,5", [Annuity],
            folder["shares.csv"]);

        double shortfall = Risks.ExpectedShortfall(0.95);
        Near.Equal(1.5 * Risks.ValueAtRisk(0.95), book.ValueAtRisk, 0.2);
        Near.Equal(1.5 * shortfall, book.ExpectedShortfall, 0.2);
        Near.Equal(2 * shortfall, book.Contracts[0].ExpectedShortfall, 0.4);
        Near.Equal(-0.5 * shortfall, book.Contracts[1].ExpectedShortfall, 0.1);
        Near.Equal(0, book.Contracts[2].ExpectedShortfall, 0.01, bias: 1e-3);
        Assert.Equal(book.ExpectedShortfall.Value, book.Contracts.Sum(contract => contract.ExpectedShortfall.Value), 6);
        Assert.Equal(0, book.FittedAlone);
        Assert.StartsWith("'=1+1,2,110,5,", File.ReadAllLines(folder["shares.csv"])[1]);
    }

    /// <summary>The reference prices each row by Black and Scholes, on a lattice of the two assets' normals.</summary>
    [Theory]
    [InlineData(1, 2)]
    [InlineData(20, 0)]
    public void Run_EuropeanPayoffsOnTwoAssets_ShareOneFitIfManyAndMatchTheClosedForm(int copies, int alone)
    {
        const int Points = 1 << 16;
        using var folder = new TemporaryFolder();
        static double Put(double price, double years) => BlackScholes.Put(price, 110, 0.05, 0, 0.2, years);
        static double Other(double price, double years) => 2 * BlackScholes.Put(price, 50, 0.05, 0, 0.3, years);
        (double First, double Second)[] losses = [.. Enumerable.Range(0, Points).Select(point =>
        {
            double x = Normal.InvCDF(0, 1, (point + 0.5) / Points);
            double y = (0.4 * x) + (Math.Sqrt(0.84) * Normal.InvCDF(0, 1, (point + 0.5) * 0.6180339887498949 % 1));
            return ((Math.Exp(-0.05) * Put(100 * Math.Exp(0.07 + (0.2 * x)), 2)) - Put(100, 3),
                (Math.Exp(-0.05) * Other(50 * Math.Exp(0.045 + (0.3 * y)), 1)) - Other(50, 2));
        })];
        double quantile = losses.Select(loss => loss.First + loss.Second).Quantile(0.95);
        (double First, double Second)[] tail = [.. losses.Where(loss => loss.First + loss.Second > quantile)];

        IEnumerable<string> rows = Enumerable.Range(0, copies).Select(copy =>
            FormattableString.Invariant($"A{copy},{1.0 / copies},3,plus(110 - S[1])\nB{copy},{2.0 / copies},2,plus(50 - S[2])"));

        BookRisk book = Run(
            folder, string.Join('\n', rows.Prepend("id,weight,contract.maturity,contract.final")),
            [
                "market={type='gbm', spot=[100, 50], rate=0.05, volatility=[0.2, 0.3], correlation=0.4}",
                "contract={type='formula', maturity=3, dates_per_year=4, final='0'}", "risk.real_world={drift=0.09}",
                "risk.checked_scenarios=512",
            ]);

        Assert.Equal(alone, book.FittedAlone);
        Near.Equal(Put(100, 3) + Other(50, 2), book.Value, 0.05);
        Near.Equal(quantile, book.ValueAtRisk, 0.4);
        Near.Equal(tail.Average(loss => loss.First + loss.Second), book.ExpectedShortfall, 0.4);
        Near.Equal(tail.Average(loss => loss.First) / copies, book.Contracts[0].ExpectedShortfall, 0.9 / copies);
        Near.Equal(tail.Average(loss => loss.Second) / copies, book.Contracts[1].ExpectedShortfall, 0.9 / copies);
    }

    [Fact]
    public void Run_SharesFileWithAColumnOfTheUsers_IsRefusedAndKept()
    {
        const string Rows = "id,contract.guarantee\nA,110";
        using var folder = new TemporaryFolder();
        string file = folder["shares.csv"];
        Run(folder, Rows, [Annuity], file);
        Run(folder, Rows, [Annuity], file);
        string edited = File.ReadAllText(file).Replace("id,weight,", "id,weight,Notes,").Replace("A,1,", "A,1,call back,");
        File.WriteAllText(file, edited);

        Assert.Contains("\"Notes\"", Assert.Throws<InvalidInputException>(() => Run(folder, Rows, [Annuity], file)).Message);
        Assert.Equal(edited, File.ReadAllText(file));
    }

    /// <summary>The second row goes through a fit of its own on the same scenarios, and offsets the first.</summary>
    [Fact]
    public void Run_AnAnnuityAgainstItsPut_HasNoRisk()
    {
        using var folder = new TemporaryFolder();
        const string Put = "{type='vanilla', right='put', strike=110, maturity=5, dates=5}";

        BookRisk book = Run(folder, $"id,weight,contract\nA,1,\nB,-1,\"{Put}\"", [Annuity]);

        Assert.Equal(1, book.FittedAlone);
        Near.Equal(100, book.Value, 0.1);
        Assert.InRange(Math.Abs(book.ExpectedShortfall.Value), 0, 0.05 * Risks.ExpectedShortfall(0.95));
    }

    [Fact]
    public void Run_RatchetsLapsesAndDividends_MatchTheContractAlone()
    {
        using var folder = new TemporaryFolder();
        string[] keys =
        [
            "contract.dates_per_year=4", "contract.maturity=2.75", "market.dividend_yield=0.01",
            "risk.horizon=1", "risk.level=0.95", "risk.real_world={drift=0.07}", "risk.scenarios=16384",
        ];

        BookRisk book = Run(folder, "id,weight\nA,1", keys, model: "annuity-in-force");
        RiskResult alone = Risks.Of("annuity-in-force", keys);

        Near.Equal(0, TailCheck.Sum(book.ValueAtRisk, alone.ValueAtRisk with { Value = -alone.ValueAtRisk.Value }), 0.15);
        Near.Equal(0,
            TailCheck.Sum(book.ExpectedShortfall, alone.ExpectedShortfall with { Value = -alone.ExpectedShortfall.Value }), 0.15);
    }

    [Fact]
    public void Run_NettedOptionsInRareCrashes_ValuesThoseOutsideTheFitAndSaysSo()
    {
        using var folder = new TemporaryFolder();
        static double Spread(double price, double years) =>
            BlackScholes.Put(price, 100, 0.05, 0, 0.3, years) - (0.5 * BlackScholes.Put(price, 90, 0.05, 0, 0.3, years));

        BookRisk book = Run(folder, "id,weight,contract.strike\nA,1,100\nB,-0.5,90", ["contract.maturity=1.1", Crashes]);

        int[] outside = [.. book.Scenarios["outside_fit"].Index().Where(flag => flag.Item > 0).Select(flag => flag.Index)];
        Assert.Equal(outside.Length, book.ScenariosOutside);
        Assert.Contains(book.Notices, notice => notice.Contains($"{outside.Length} of the 16,384 scenarios lie outside"));
        int[] crashed = [.. outside.Where(scenario => book.Scenarios["price"][scenario] < 100)];
        Assert.NotEmpty(crashed);
        Assert.All(crashed, scenario => Assert.Equal(
            (Math.Exp(-0.05) * Spread(book.Scenarios["price"][scenario], 0.1)) - Spread(100, 1.1),
            book.Scenarios.Losses[scenario], tolerance: 0.2));
    }

    [Fact]
    public void Run_NettedAnnuitiesInRareCrashes_SaysThatTheFitMayBeFarOff()
    {
        using var folder = new TemporaryFolder();

        BookRisk book = Run(folder, "id,weight,contract.guarantee\nA,1,110\nB,-1,100", [Annuity, Crashes]);

        Assert.Contains(book.Notices, notice => notice.Contains("They take the fit at its edge"));
    }

    [Theory]
    [InlineData("id,market.volatility\nA,0.3\nB,0.2", "rows.csv:3: its market is not the first row's")]
    [InlineData("id,contract.fee\nA,0.01\nB,-1", "rows.csv:3")]
    [InlineData("id,risk.level\nA,0.9", "risk.level holds for the whole book")]
    [InlineData("id,contract.maturity\nA,0.5", "past the last date, 0.5")]
    public void Run_FaultyRows_AreRefusedByPlace(string rows, string message)
    {
        using var folder = new TemporaryFolder();

        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Run(folder, rows, [Annuity])).Message);
    }

    private static BookRisk Run(
        TemporaryFolder folder, string rows, string[] keys, string shares = null, string model = Risks.Guarantee)
    {
        File.WriteAllText(folder["rows.csv"], rows);
        return RiskBatch.Run(
            Make.ModelPath(model), folder["rows.csv"], new() { Overrides = [.. Small, .. keys], SharesFile = shares });
    }
}
