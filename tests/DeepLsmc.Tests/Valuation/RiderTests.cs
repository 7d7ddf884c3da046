using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class RiderTests
{
    private static readonly Benefit Stepped = new() { Base = 105, RollUp = 0.02, RatchetYears = 2 };

    private static readonly VariableAnnuity InForce = new()
    {
        Premium = 100,
        Fund = 96,
        Elapsed = 1.5,
        Maturity = 4.5,
        DatesPerYear = 4,
        Fee = 0.06,
        MaturityBenefit = Stepped,
        DeathBenefit = Stepped,
        SurrenderCharges = [0.06, 0.05, 0.03, 0.01],
        Lapse = new Lapses { Rates = [0.5, 0.04, 0.06, 0.1], Multiplier = RiderReferences.Multiplier },
    };

    private static readonly double[] Exact = RiderReferences.OnGrid(InForce);

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Price_RatchetsLapsesAndSurrender_MatchTheGridInAnyUnit(double unit)
    {
        Benefit benefit = Stepped with { Base = 105 * unit };
        var contract = InForce with { Premium = 100 * unit, Fund = 96 * unit, MaturityBenefit = benefit, DeathBenefit = benefit };

        PriceResult result = Price(contract, Make.Options(test: 65536));

        InsurerView view = result.Insurer;
        Near.Bounds(unit * Exact[0], result, 0.003 * unit, loss: 0.003 * unit, excess: 0.03 * unit);

        // A slightly different boundary costs the holder next to nothing, but moves the parts.
        Near.Equal(unit * Exact[1], view.GuaranteeCost, 0.04 * unit, bias: 0.05 * unit);
        Near.Equal(unit * Exact[2], view.FeeIncome, 0.04 * unit, bias: 0.05 * unit);
        Near.Equal(unit * Exact[3], view.ChargeIncome, 0.01 * unit, bias: 0.01 * unit);
        double net = view.GuaranteeCost.Value - view.FeeIncome.Value - view.ChargeIncome.Value;
        Assert.Equal(result.Value, view.Fund + net, 1e-9 * unit);
    }

    [Fact]
    public void Price_DynamicLapsesAlone_GiveEachPartWithAnHonestError()
    {
        VariableAnnuity contract = InForce with { Surrender = false };
        double[] exact = RiderReferences.OnGrid(contract);

        InsurerView[] views =
            [.. Enumerable.Range(1, 12).Select(seed => Price(contract, Make.Options(2048, 16384, seed: seed)).Insurer)];

        Func<InsurerView, Estimate>[] parts = [view => view.GuaranteeCost, view => view.FeeIncome, view => view.ChargeIncome];
        foreach ((int index, Func<InsurerView, Estimate> part) in parts.Index())
        {
            Estimate[] runs = [.. views.Select(part)];
            Assert.All(runs, run => Near.Equal(exact[index + 1], run, 0.01));
            Assert.InRange(runs.Average(run => Math.Pow((run.Value - exact[index + 1]) / run.StandardError, 2)), 0.2, 3);
        }
    }

    [Theory]
    [InlineData(105, 0, 90, 1)]
    [InlineData(105, 1, 120, 0)]
    [InlineData(0, 0, 100, 1)]
    [InlineData(0, 3, 0, 0)]
    public void Price_TwoBases_MatchesAScalarSimulation(double atMaturity, int maturityRatchet, double onDeath, int deathRatchet)
    {
        VariableAnnuity contract = InForce with
        {
            Surrender = false,
            MaturityBenefit = new Benefit { Base = atMaturity, RollUp = 0.03, RatchetYears = maturityRatchet },
            DeathBenefit = new Benefit { Base = onDeath, RollUp = 0.01, RatchetYears = deathRatchet },
        };
        Estimate[] plain = RiderReferences.BySimulation(contract, 30_000);

        PriceResult result = Price(contract, Make.Options(4096, 8192));

        InsurerView view = result.Insurer;
        Estimate[] found =
        [
            result.Estimate(), view.GuaranteeCost, view.FeeIncome, view.ChargeIncome,
            view.CashFlows["death_benefits"][1], view.CashFlows["surrender_benefits"][1],
        ];
        foreach ((Estimate reference, Estimate ours) in plain.Zip(found))
        {
            var gap = new Estimate(ours.Value - reference.Value, double.Hypot(ours.StandardError, reference.StandardError));
            Near.Equal(0, gap, 0.015 * reference.Value);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    public void Price_RollUpsAndALapseTable_MatchTheClosedFormWithItsGreeks(double yield)
    {
        VariableAnnuity contract = InForce with
        {
            Surrender = false,
            MaturityBenefit = new Benefit { RollUp = 0.03 },
            DeathBenefit = new Benefit { Base = 110 },
            Lapse = InForce.Lapse with { Multiplier = null },
        };
        var problem = contract.On(Annuities.Flat with { DividendYield = yield }, Annuities.Ageing);
        double Net(double fund) => Strip(fund, yield) is var parts ? parts.Cost - parts.Fees - parts.Charges : 0;

        PriceResult result = Lsmc.Price(problem, Make.Options(8192, 16384));
        Greeks greeks = Lsmc.Greeks(problem, result.Policy, result.Options);

        (double cost, double fees, double charges) = Strip(96, yield);
        Near.Equal(cost, result.Insurer.GuaranteeCost, 0.005);
        Near.Equal(fees, result.Insurer.FeeIncome, 1e-4);
        Near.Equal(charges, result.Insurer.ChargeIncome, 1e-5);
        Near.Equal((Net(96.01) - Net(95.99)) / 0.02 * 96 / 50, greeks.NetCost.Delta.Value, 0.003);
        Assert.Equal(yield > 0, result.Notices.Any(notice => notice.Contains("dividends")));
    }

    [Fact]
    public void Price_OtherEstimators_StayWithinTheGridsBounds()
    {
        Estimator[] estimators =
        [
            new PolynomialEstimator(), new BernsteinEstimator(), Make.SmallNetwork with { FirstEpochs = 20 },
            new HedgingNetworkEstimator { HiddenLayers = [16, 16], FirstEpochs = 20 },
        ];

        Assert.All(estimators, estimator =>
            Near.Bounds(Exact[0], Price(InForce, Make.Options(2048, 4096, estimator)), 0.03, loss: 0.5, excess: 0.3));
    }

    [Fact]
    public void Price_RandomRatesVarianceAndLife_DiscountsTheCashFlowsToTheParts()
    {
        RoughHeston market = Annuities.Rough with
        {
            Rate = 0,
            HullWhite = new HullWhite { MeanReversion = 0.1, Volatility = 1e-4 },
            Jumps = new Jumps { Intensity = 0.3, Mean = -0.1, Volatility = 0.1 },
        };
        var contract = InForce with { Lapse = InForce.Lapse with { Multiplier = "if(fund > 90, 1, 0.5) + short_rate" } };

        PriceResult result = Lsmc.Price(contract.On(market, Annuities.Volterra), Make.Options(4096, 8192));

        // Rates are all but 0, so the years add up. They are plain means, and owe nothing to the value.
        void AddsUp(double total, params string[] names)
        {
            Estimate[] years = [.. names.SelectMany(name => result.Insurer.CashFlows[name])];
            Near.Equal(total, new Estimate(years.Sum(year => year.Value), years.Sum(year => year.StandardError)), 0.04 * total);
        }

        AddsUp(result.Insurer.GuaranteeCost.Value, "guarantee_cost");
        AddsUp(result.Insurer.FeeIncome.Value, "fee_income");
        AddsUp(result.Value, "death_benefits", "surrender_benefits", "maturity_benefits");
        Assert.Contains("base", result.Policy.StateNames);
        Assert.DoesNotContain(result.Notices, notice => notice.Contains("dividends"));
    }

    [Fact]
    public void Price_ScenariosThatAreNoMartingales_GivesPlainMeansAndSaysSo()
    {
        using var folder = new TemporaryFolder();
        VariableAnnuity contract = InForce with { Surrender = false };
        Lsmc.Simulate(contract.On(Annuities.Flat), folder["a.csv"], Make.Options(test: 4096));
        double[] exact = RiderReferences.OnGrid(contract);

        PriceResult Priced(bool martingale) =>
            Lsmc.Price(contract.On(new ScenarioMarket { File = folder["a.csv"], Martingale = martingale }, Annuities.Ageing));

        Assert.Contains(Priced(false).Notices, notice => notice.Contains("plain means"));
        Near.Equal(exact[1], Priced(false).Insurer.GuaranteeCost, 0.6);
        Near.Equal(exact[2], Priced(false).Insurer.FeeIncome, 0.2);
        Near.Equal(exact[2], Priced(true).Insurer.FeeIncome, 0.02);
    }

    [Fact]
    public void FairFee_InForce_PaysForTheGuaranteeOnTodaysFund()
    {
        VariableAnnuity contract = InForce with { Fund = 125, Surrender = false };

        FeeResult fee = Lsmc.FairFee(contract.On(Annuities.Flat, Annuities.Ageing), Make.Options(4096, 16384));

        Assert.Equal(125, fee.Target);
        Assert.Equal(125, RiderReferences.OnGrid(contract with { Fee = fee.Value })[0], 0.03);
        Assert.Equal(fee.Price.Value - 125, fee.Price.Insurer.NetCost.Value, 1e-9);
    }

    [Fact]
    public void Price_EveryoneLapses_PaysTheFundLessTheCharge()
    {
        PriceResult result = Lsmc.Price(
            (InForce with { Lapse = new Lapses { Rates = [0.5], Multiplier = "base / fund + 2" } }).On(Annuities.Flat),
            Make.Options(2048, 2048));

        Near.Equal(96 * Math.Exp(-0.06 / 4) * 0.95, result.Estimate(), 0.001, bias: 1e-4);
        Near.Equal(96 * Math.Exp(-0.06 / 4) * 0.05, result.Insurer.ChargeIncome, 1e-4);
    }

    [Fact]
    public void Price_RidersThatChangeNothing_GiveThePlainContractsValue()
    {
        var dressed = Annuities.Short with { Fund = 100, Elapsed = 3, DeathBenefit = new(), Lapse = new() { Rates = [0] } };
        LsmcOptions few = Make.Options(2048, 2048);

        Assert.Equal(Price(Annuities.Short, few).Value, Price(dressed, few).Value, 1e-4);
    }

    private static PriceResult Price(VariableAnnuity contract, LsmcOptions options = null) =>
        Lsmc.Price(contract.On(Annuities.Flat, Annuities.Ageing), options ?? Make.Options());

    /// <summary>Without ratchets or a multiplier, the shares that leave are certain and the cost is a strip of puts.</summary>
    private static (double Cost, double Fees, double Charges) Strip(double fund, double yield)
    {
        double cost = 0, fees = 0, charges = 0, inForce = 1;
        double drain = InForce.Fee + yield;
        for (int date = 1; date <= 18; date++)
        {
            double time = date / 4.0;
            int year = (int)Math.Ceiling(1.5 + time) - 1;
            double Put(double strike) => BlackScholes.Put(fund, strike, 0.03, drain, 0.22, time);
            double alive = inForce * RiderReferences.SurvivalOver(date);
            double lapsed = date == 18 ? 0 : alive * (1 - Math.Pow(1 - InForce.Lapse.Rates[Math.Min(year, 3)], 0.25));
            fees += inForce * fund * (Math.Exp(-drain * (time - 0.25)) - Math.Exp(-drain * time));
            cost += ((inForce - alive) * Put(110)) + (date == 18 ? alive * Put(100 * Math.Pow(1.03, 5)) : 0);
            charges += lapsed * fund * Math.Exp(-drain * time) * InForce.SurrenderCharges.ElementAtOrDefault(year);
            inForce = alive - lapsed;
        }

        return (cost, fees, charges);
    }
}
