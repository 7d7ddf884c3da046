using System.Globalization;
using System.Text.Json.Nodes;
using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.ModelFiles;

public class RiderKeyTests
{
    private const string Few = "simulation={training_paths=512,test_paths=512}";

    [Fact]
    public void Calendar_TwelfthsRoundedToTenDigits_FallsOnWholeMonths() =>
        Gen.Select(Gen.Int[0, 143], Gen.Int[13, 60]).ForAll((months, term) =>
        {
            static double Rounded(double years) =>
                double.Parse(years.ToString("G10", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            double elapsed = months / 12.0;
            var contract = new VariableAnnuity { Premium = 1, Elapsed = Rounded(elapsed), Maturity = Rounded(term - elapsed) };

            var calendar = new AnnuityCalendar(contract);

            Assert.Equal(Enumerable.Range(0, (12 * term) - months + 1).Select(date => date / 12.0), calendar.Times);
            Assert.All(Enumerable.Range(1, calendar.LastDate), date => Assert.Equal(
                ((months + date) % 12 == 0, (months + date + 11) / 12),
                (calendar.IsAnniversary(date), calendar.PolicyYear(date))));
        });

    [Fact]
    public void Calendar_AnyAge_HasEachAnniversaryOnceWithinADay() =>
        Gen.Select(Gen.Double[0, 30], Gen.Double[0.01, 12], Gen.Int[1, 366]).ForAll((elapsed, maturity, perYear) =>
        {
            var calendar = new AnnuityCalendar(
                new() { Premium = 1, Elapsed = elapsed, Maturity = maturity, DatesPerYear = perYear });

            double[] ages = [.. calendar.Times.Where((_, date) => calendar.IsAnniversary(date)).Select(time => elapsed + time)];

            Assert.Equal((int)(elapsed + maturity + (1.0 / 365)) - (int)(elapsed + 1e-7), ages.Length);
            Assert.All(ages.Index(), age => Assert.Equal((int)(elapsed + 1e-7) + 1 + age.Index, age.Item, 1.001 / 365));
        });

    [Theory]
    [InlineData(2.999, 0, 3)]
    [InlineData(3, 1, 3)]
    [InlineData(2.5, 1, 5)]
    public void Calendar_AnAnniversary_IsADateOfItsOwnUnlessOneIsNear(double elapsed, int first, int dates)
    {
        var calendar = new AnnuityCalendar(new() { Premium = 1, Elapsed = elapsed, Maturity = 2, DatesPerYear = 1 });

        Assert.Equal((first, dates), (Enumerable.Range(0, 3).First(calendar.IsAnniversary), calendar.Times.Length));
    }

    [Fact]
    public void Provenance_WithoutTheNewKeys_ListsTheOldOnes() => Assert.Equal(
        ["class", "dates_per_year", "fee", "guarantee", "maturity", "premium", "surrender", "surrender_charge"],
        Provenance.Describe(("contract", Annuities.Short)).Keys.Select(key => key["contract.".Length..]));

    [Fact]
    public void Load_BenefitsLeftOpenOrFalse_TakeThePremiumOrNothing()
    {
        Model model = Load("contract.death_benefit=false", "contract.maturity_benefit=true");
        var contract = (VariableAnnuity)model.Problem.Deal.Contract;

        Assert.Equal((0, 100), (contract.DeathTerms.Start, contract.MaturityTerms.Start));
    }

    [Fact]
    public void Vary_ARollUpThatIsNotWritten_ChangesItAlone()
    {
        Unknown rollUp = Model.Load(Make.ModelPath("variable-annuity-gbm")).Vary("death_benefit.roll_up");

        Assert.Equal(new Benefit { RollUp = 0.02 }, ((VariableAnnuity)rollUp.At(0.02).Deal.Contract).DeathBenefit);
        Assert.Contains(
            "whole number", Assert.Throws<InvalidInputException>(() => Load().Vary("death_benefit.ratchet_years")).Message);
    }

    [Theory]
    [InlineData("contract.surrender_charge=0.01", "cannot stand beside surrender_charge")]
    [InlineData("contract.surrender_charges=[7, 6]", "If you meant 7%, write 0.07")]
    [InlineData("contract.lapse.rates=[]", "at least one rate")]
    [InlineData("contract.death_benefit.roll_up=5", "If you meant 5%")]
    [InlineData("contract.lapse.multiplier=bse / fund", "Did you mean base?")]
    [InlineData("contract.lapse.multiplier=1 - base / fund", "cannot be negative")]
    [InlineData("contract.lapse.multiplier=log(fund - base)", "gives no number")]
    public void Price_FaultyRider_NamesTheCause(string change, string expected) => Assert.Contains(
        expected, Assert.Throws<InvalidInputException>(() => Lsmc.Price(Load(change).Problem, Load().Options)).Message);

    [Theory]
    [InlineData("contract.maturity_benefit=false", "reads base, which is 0")]
    [InlineData("contract.guarantee=200", "contract.guarantee plays no part")]
    public void Notices_TermThatDoesNothing_IsNamed(string change, string expected)
    {
        Assert.Empty(Slips.In(Load().Problem));
        Assert.Contains(Slips.In(Load(change).Problem), notice => notice.Contains(expected));
    }

    [Fact]
    public void Report_OfAnAnnuity_ShowsTheInsurersView()
    {
        Model model = Load("contract.dates_per_year=1");
        PriceResult result = Lsmc.Price(model.Problem, model.Options);

        var report = Report.Of(result, Lsmc.Greeks(model.Problem, result.Policy, model.Options));

        JsonObject fields = report.Fields;
        Assert.Equal(result.Insurer.ChargeIncome.StandardError, (double)fields["charge_income_standard_error"]);
        Assert.Equal((double)fields["delta"] - 0.92, (double)fields["net_cost_delta"], 1e-12);
        Assert.Equal(8, fields["series"]["fee_income"]["mean"].AsArray().Count);
        Assert.Contains("Guarantee cost", report.ToText());
        Assert.Contains(Charts.All(result), chart => chart.Title == "The insurer's cash flows");
    }

    private static Model Load(params string[] changes) => Model.Load(Make.ModelPath("annuity-in-force"), [Few, .. changes]);
}
