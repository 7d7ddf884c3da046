using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class SlipTests
{
    private static readonly string[] Small = ["simulation={training_paths=1024, test_paths=1024}", "contract.dates_per_year=1"];

    public static TheoryData<string> ShippedModels => CommandLineTests.ShippedModels;

    [Theory]
    [InlineData("gmwb", "contract.fee=0.75", "contract.fee is 0.75, which means 75% a year. If you meant 0.75%, write 0.0075.")]
    [InlineData("gmwb", "contract.penalty=1", "contract.penalty is 1, which means 100%. If you meant 1%, write 0.01.")]
    [InlineData("put", "market.rate=0.9", "market.rate is 0.9")]
    [InlineData("put", "market.rate=-0.5", "write -0.005")]
    [InlineData("put-heston", "market.initial_variance=2.25", "a volatility of 150%")]
    [InlineData("gmwb-vasicek", "market.long_run_rate=1", "market.long_run_rate is 1")]
    [InlineData("variable-annuity", "contract.surrender_charge=1", "contract.surrender_charge is 1")]
    [InlineData("variable-annuity", "mortality.initial_force=0.75", "mortality.initial_force is 0.75")]
    [InlineData("max-call", "market.volatility=[0.2, 2, 0.2, 3, 0.2]", "Entry 2 of market.volatility is 2,")]
    [InlineData("retirement", "household.pension={lower_deeming_rate=0.25}", "household.pension.lower_deeming_rate is 0.25")]
    [InlineData("dice", "economy.time_preference=0.1", "economy.time_preference is 0.1")]
    public void In_ValueMeantAsPercent_NamesTheKeyAndTheDecimal(string name, string setting, string expected) =>
        Assert.Contains(expected, Assert.Single(Slips.In(Load(name, setting).Problem)));

    [Theory]
    [InlineData("put", "market.volatility=0.8")]
    [InlineData("put", "market.rate=-0.04")]
    [InlineData("put-heston", "market.initial_variance=0.272")]
    [InlineData("gmwb", "contract.fee=0.05")]
    public void In_StressedValue_IsSilent(string name, string setting) => Assert.Empty(Slips.In(Load(name, setting).Problem));

    [Theory]
    [MemberData(nameof(ShippedModels))]
    public void In_ShippedModel_IsSilent(string name) => Assert.Empty(Slips.In(Load(name).Problem));

    [Fact]
    public void PriceTrainAndSimulate_Slip_ReachesTextJsonAndPage()
    {
        Model model = Load("variable-annuity-gbm", [.. Small, "market.dividend_yield=0.5"]);
        Report[] reports =
        [
            Report.Of(Lsmc.Price(model.Problem, model.Options)),
            Report.OfTraining(model.Problem, model.Options, Lsmc.Train(model.Problem, model.Options), "policy", seconds: 0),
            Report.OfSimulation(model.Problem, model.Options, "paths.csv", paths: 256),
        ];

        Assert.All(
            reports.SelectMany(report => (string[])[report.ToText(), report.ToJson(), report.ToHtml()]),
            output => Assert.Contains("market.dividend_yield is 0.5", output));
    }

    [Fact]
    public void FairFee_Slips_QuestionsAllButTheFee()
    {
        Model model = Load("variable-annuity-gbm", [.. Small, "contract.fee=0.75", "contract.surrender_charge=1"]);

        FeeResult fee = Lsmc.FairFee(model.Problem, model.Options);

        Assert.StartsWith("contract.surrender_charge", Assert.Single(fee.Notices, notice => notice.Contains("If you meant")));
    }

    [Fact]
    public void FairFee_NoneBecauseOfASlip_NamesIt()
    {
        Model model = Load("variable-annuity-gbm", [.. Small, "market.rate=-0.5"]);

        var refusal = Assert.Throws<InvalidInputException>(() => Lsmc.FairFee(model.Problem, model.Options));

        Assert.Contains("market.rate is -0.5", refusal.Message);
    }

    private static Model Load(string name, params string[] settings) => Model.Load(Make.ModelPath(name), settings);
}
