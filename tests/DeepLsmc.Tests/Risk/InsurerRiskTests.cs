using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Risk;

/// <summary>An insurer holds the units of those who are in force, so its position is its claims less its income.</summary>
public class InsurerRiskTests
{
    private const string Deaths = "mortality={type='gompertz', initial_force=0.1, growth=0.1}";

    private const string Bare =
        "contract={type='variable-annuity', premium=100, maturity=3, dates_per_year=4, maturity_benefit=false, "
        + "death_benefit=false, surrender=false, lapse={rates=[0.2]}}";

    private const string Guaranteed =
        "contract={type='variable-annuity', premium=100, guarantee=110, fee=0.02, maturity=5, dates_per_year=1, "
        + "surrender=false, lapse={rates=[0.1]}}";

    // The account grows so surely that no withdrawal guarantee ever pays.
    private static readonly string[] Calm =
        ["market={type='gbm', spot=80, rate=0.2, volatility=0.03}", "risk.real_world={drift=0.15}", "risk.horizon=2"];

    [Theory]
    [InlineData("risk.position=short")]
    [InlineData("risk.position=long")]
    [InlineData("risk.horizon=1.1")]
    [InlineData("risk.horizon=3")]
    [InlineData("contract.surrender=true")]
    [InlineData("contract.lapse.multiplier='min(2, fund / 100)'")]
    public void Risk_AnnuityWithoutGuaranteeOrFee_IsNone(string key)
    {
        AssertNoLoss(Risks.Of(Risks.Guarantee, Bare, Deaths, key));
        AssertNoLoss(Book("id,weight\nA,1", Bare, Deaths, key));
    }

    [Theory]
    [InlineData("{type='gmwb', premium=100, withdrawal_rate=0.2, dates_per_year=2, penalty=0.1, fee=0, withdrawals='static'}")]
    [InlineData("{type='glwb', premium=100, withdrawal_rate=0.05, ratchet_years=1, withdrawals='static'}")]
    public void Risk_WithdrawalGuaranteeThatNeverPays_IsNone(string contract)
    {
        string[] keys = [.. Calm, Deaths, $"contract={contract}"];

        AssertNoLoss(Risks.Of(Risks.Guarantee, keys));
        AssertNoLoss(Risks.Of(Risks.Guarantee, [.. keys, "risk.horizon=1.7"]));
        AssertNoLoss(Book("id,weight\nA,1", keys));
    }

    [Theory]
    [InlineData("short", 1)]
    [InlineData("long", -1)]
    public void Risk_GuaranteeWithFeesAndLapses_IsThatOfItsPutLessItsFees(string position, int sign)
    {
        // Both given the price in a year, and discounted. A tenth lapses on each of four anniversaries.
        static double Claims(double price, double years) =>
            Math.Pow(0.9, 4) * BlackScholes.Put(price * Math.Exp(-0.02 * 5), 110, 0.05, 0, 0.3, years);
        double feeShare = Enumerable.Range(0, 5).Sum(year => Math.Pow(0.9 * Math.Exp(-0.02), year) * (1 - Math.Exp(-0.02)));
        double price = Risks.PriceAt(sign * Normal.InvCDF(0, 1, 0.05));
        double exact = sign * ((Math.Exp(-0.05) * (Claims(price, 4) - (feeShare * price))) - (Claims(100, 5) - (feeShare * 100)));

        RiskResult alone = Risks.Of(Risks.Guarantee, Guaranteed, $"risk.position={position}");
        BookRisk book = Book("id,weight\nA,2", Guaranteed, $"risk.position={position}");

        Near.Equal(exact, alone.ValueAtRisk, 0.1);
        Near.Equal(2 * exact, book.ValueAtRisk, 0.3);
        Assert.Equal(book.ExpectedShortfall.Value, book.Contracts[0].ExpectedShortfall.Value, 6);
    }

    /// <summary>
    /// Before the first withdrawal the net cost falls as the price rises, so the loss's quantile is that at the price's. Plain
    /// paths give it there and today.
    /// </summary>
    [Fact]
    public void Risk_StaticGlwbWithLapsesBetweenItsDates_MatchesNestedSimulation()
    {
        string[] keys =
        [
            "contract={type='glwb', premium=100, withdrawal_rate=0.1, fee=0.02, withdrawals='static', lapse={rates=[0.1]}}",
            "mortality={type='gompertz', initial_force=0.05, growth=0.15}", "risk.horizon=0.5", "simulation.test_paths=16384",
        ];
        static double Alive(int year) => Math.Exp(-0.05 / 0.15 * (Math.Exp(0.15 * year) - 1));
        static Estimate NetCost(double price, double time)
        {
            var normal = new Normal(0, 1, new Random(1));
            return Near.Mean([.. Enumerable.Range(0, 1 << 16).Select(_ =>
            {
                (double fund, double cost) = (price, 0);
                for (int year = 1; year <= 30; year++)
                {
                    double period = year == 1 ? 1 - time : 1;
                    double weight = Math.Exp(-0.05 * year) * Math.Pow(0.9, year - 1);
                    cost -= weight * Alive(year - 1) * fund * Math.Exp(0.05 * period) * (1 - Math.Exp(-0.02));
                    fund *= Math.Exp((0.005 * period) + (0.3 * Math.Sqrt(period) * normal.Sample()) - 0.02);
                    cost += weight * Alive(year) * Math.Max(0, 10 - fund);
                    fund = Math.Max(0, fund - 10);
                }

                return cost;
            })]);
        }

        double low = 100 * Math.Exp(0.035 + (0.2 * Math.Sqrt(0.5) * Normal.InvCDF(0, 1, 0.05)));
        Estimate gain = TailCheck.Sum(NetCost(100, 0), TailCheck.Times(-1, NetCost(low, 0.5)));

        Near.Equal(0, TailCheck.Sum(Risks.Of(Risks.Guarantee, keys).ValueAtRisk, gain), 0.1);
        Near.Equal(0, TailCheck.Sum(Book("id,weight\nA,1", keys).ValueAtRisk, gain), 0.15);
    }

    [Fact]
    public void Hedge_Annuity_IsComparedWithTheOpenGuaranteeAlone()
    {
        Model model = Risks.Load(
            Risks.Guarantee, Guaranteed, "contract.fee=0", "simulation.test_paths=16384",
            "estimator={type='hedging-network', hidden_layers=[4], first_epochs=1}");

        HedgeResult hedge = Lsmc.Price(model.Problem, model.Options).Hedge;

        static double Claim(double z) =>
            Math.Pow(0.9, 4) * Math.Exp(-0.25) * Math.Max(0, 110 - (100 * Math.Exp(0.025 + (0.3 * Math.Sqrt(5) * z))));
        static double Moment(int power) =>
            GaussLegendreRule.Integrate(z => Math.Pow(Claim(z), power) * Normal.PDF(0, 1, z), -8, 1, 256);
        Assert.Equal(Math.Sqrt(Moment(2) - Math.Pow(Moment(1), 2)), hedge.UnhedgedStandardDeviation, tolerance: 0.25);
    }

    /// <summary>Of a fund of 100.</summary>
    private static void AssertNoLoss(RiskFigures result)
    {
        Assert.Equal(0, result.ValueAtRisk.Value, tolerance: 0.03);
        Assert.Equal(0, result.ExpectedShortfall.Value, tolerance: 0.03);
    }

    private static BookRisk Book(string rows, params string[] keys)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["rows.csv"], rows);
        return RiskBatch.Run(
            Make.ModelPath(Risks.Guarantee), folder["rows.csv"],
            new() { Overrides = [Risks.Small, "risk.scenarios=4096", "risk.checked_scenarios=128", .. keys] });
    }
}
