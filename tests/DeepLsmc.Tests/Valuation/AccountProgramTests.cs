using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using static DeepLsmc.Tests.Support.TermSheet;

namespace DeepLsmc.Tests.Valuation;

/// <summary>The built-in annuities, which are programs.</summary>
public class AccountProgramTests
{
    private const string Annuity =
        "premium=100; maturity=3; dates_per_year=1; surrender=false; fee=0.01; maturity_benefit.base=110";
    private const string Gmwb =
        "premium=100; withdrawal_rate=0.2; dates_per_year=1; penalty=0.06; fee=0.02; withdrawals='static'";
    private const string Glwb = "premium=100; withdrawal_rate=0.12; bonus=0.05; first_withdrawal=2; ratchet_years=2; fee=0.02;"
        + "surrender_charges=[0.06, 0.06, 0.06]; withdrawals='static'";

    private const string Frail = "mortality={type='gompertz', initial_force=0.05, growth=0.3}";

    [Fact]
    public void Price_DeathBaseInAMultiplier_IsTheDeathBenefitsOwn()
    {
        using var sheet = new TermSheet(
            $"{Annuity}; death_benefit={{base=150, roll_up=0.1}}; lapse={{rates=[0.2], multiplier='death_base / base'}}",
            "variable-annuity");
        double stay = (1 - (0.2 * 165 / 110)) * (1 - (0.2 * 181.5 / 110));
        double exact = stay * BlackScholes.Put(100, 110, 0.03, 0.01, 0.2, 3);

        Near.Equal(exact, sheet.Price().Insurer.GuaranteeCost, 0.01, bias: 1e-4);
        Near.Equal(exact, sheet.Run("contract.premium\n100\n200").Rows[0].GuaranteeCost.Value, 0.02);
    }

    [Theory]
    [InlineData("1", 0.81)]
    [InlineData("fund / base", 1)]
    public void Price_AnnuityWhoseFundIsEmpty_IsABondOnItsBase(string multiplier, double stay)
    {
        using var sheet =
            new TermSheet($"{Annuity}; fund=0; lapse={{rates=[0.1], multiplier='{multiplier}'}}", "variable-annuity");
        double exact = stay * 110 * Discount(3);

        PriceResult alone = sheet.Price();
        BatchRow row = sheet.Run("contract.fund\n0\n50", new() { Greeks = true }).Rows[0];

        Near.Equal(exact, alone.Estimate(), 1e-3, bias: 1e-3);
        Near.Equal(exact, row.Value.Value, 1e-3, bias: 1e-3);
        Assert.All([GreeksOf(alone), row.Greeks], greeks =>
        {
            Near.Equal(0, greeks.Delta.Value, 1e-4, bias: 1e-4);
            Near.Equal(0, greeks.Vega.Value, 1e-2, bias: 1e-2);
            Near.Equal(-3 * exact, greeks.Rho.Value, 0.1, bias: 0.1);
        });
    }

    [Fact]
    public void Run_OneOptimalRowAmongStaticOnes_KeepsTheirInsurersViewWithANotice()
    {
        using var sheet = new TermSheet(Glwb, "glwb");
        const string Rows = "id,contract.withdrawals,contract.first_withdrawal\na,static,1\nb,static,3";
        BatchOptions options = new() { Overrides = [Frail, "simulation={training_paths=512, test_paths=512}"] };
        BatchResult held = sheet.Run(Rows, options, "held");

        BatchResult mixed = sheet.Run($"{Rows}\nfree,optimal,1", options);

        Assert.Equal((200, held.Insurer.GuaranteeCost), (mixed.Insurer.Fund, mixed.Insurer.GuaranteeCost));
        Assert.Equal(held.Total.Value.Value + mixed.Rows[2].Value.Value.Value, mixed.Total.Value.Value, 1e-9);
        Assert.Contains(mixed.Notices, notice => notice.Contains("insurer's view leaves out 1 row") && notice.Contains("free"));
    }

    [Theory]
    [InlineData("gmwb", Gmwb)]
    [InlineData("glwb", Glwb)]
    public void Price_StaticWithdrawals_EqualTheControlSolversValue(string type, string keys)
    {
        using var sheet = new TermSheet(keys, type);
        Model model = sheet.Load(Frail);

        PriceResult program = Lsmc.Price(model.Problem, model.Options);
        PriceResult control = Lsmc.Price(new AsControl((ControlProblem)model.Problem), model.Options);

        Assert.Equal((true, false), (program.Insurer is not null, control.Insurer is not null));
        Near.Equal(control.Estimate(), program.Estimate(), 0.1);
    }

    [Theory]
    [InlineData("gmwb", Gmwb)]
    [InlineData("glwb", Glwb)]
    public void Price_StaticWithdrawalsWithLapses_MatchesAPlainSimulationInEachPart(string type, string keys)
    {
        using var sheet = new TermSheet($"{keys}; lapse={{rates=[0.05, 0.15], multiplier='min(2, fund / base)'}}", type);
        var random = new Random(7);
        double[][] paths = [.. Enumerable.Range(0, 40_000).Select(_ => Simulate(forLife: type == "glwb", random))];
        Estimate Plain(int part) => Near.Mean([.. paths.Select(path => path[part])]);

        PriceResult alone = sheet.Price(Frail);
        BatchRow row = sheet.Run("contract.premium\n100\n200", new() { Overrides = [Frail] }).Rows[0];

        InsurerView view = alone.Insurer;
        Estimate[][] results =
        [
            [alone.Estimate(), view.GuaranteeCost, view.FeeIncome, view.ChargeIncome],
            [row.Value.Value, row.GuaranteeCost.Value, row.FeeIncome.Value, row.ChargeIncome.Value],
        ];
        double[] largestErrors = [0.2, 0.06, 0.02, 0.01];
        Assert.NotNull(row.SharedPaths);
        Assert.All(results, parts =>
        {
            Assert.All(largestErrors.Index(), cap => Near.Equal(Plain(cap.Index), parts[cap.Index], cap.Item));
            Assert.Equal(parts[0].Value, 100 + parts[1].Value - parts[2].Value - parts[3].Value, 1e-4);
        });
    }

    /// <summary>
    /// The present values on one path: of all that the holder gets, the guarantee's cost, the fees and the charges.
    /// </summary>
    private static double[] Simulate(bool forLife, Random random)
    {
        static double Survival(int year) => Math.Exp(-(Math.Exp(0.3 * year) - 1) / 6);
        var parts = new double[4];
        double account = 100;
        double guarantee = 100;
        double staying = 1;
        for (int year = 1; year <= (forLife ? 16 : 5); year++)
        {
            double living = staying * Survival(year) * Discount(year);
            double dying = (staying * Survival(year - 1) * Discount(year)) - living;
            void Pay(double weight, double amount)
            {
                parts[0] += weight * amount;
                parts[1] += weight * Math.Max(0, amount - account);
            }

            account *= Math.Exp(Normal.Sample(random, 0.03 - 0.02, 0.2));
            parts[2] += (living + dying) * account * (1 - Math.Exp(-0.02));
            account *= Math.Exp(-0.02);
            Pay(dying, forLife ? account : Math.Max(account, guarantee));
            double drawn = forLife ? (year < 2 ? 0 : 0.12 * guarantee) : year < 5 ? 20 : Math.Max(account, guarantee);
            Pay(living, drawn);
            account = Math.Max(0, account - drawn);
            guarantee = !forLife ? guarantee - 20 : year == 1 ? 105 : year % 2 == 0 ? Math.Max(guarantee, account) : guarantee;
            double leaving = account == 0 ? 0 : (year == 1 ? 0.05 : 0.15) * Math.Min(2, account / guarantee);
            double charge = forLife && year > 3 ? 0 : 0.06 * account;
            Pay(living * leaving, account - charge);
            parts[3] += living * leaving * charge;
            staying *= 1 - leaving;
        }

        return parts;
    }

    /// <summary>Hides from the solver that nobody decides.</summary>
    private sealed record AsControl(ControlProblem Inner) : ControlProblem
    {
        internal override (string Section, object Part)[] Parts => Inner.Parts;

        public override ControlModel Build(ControlSettings settings) => Inner.Build(settings);
    }
}
