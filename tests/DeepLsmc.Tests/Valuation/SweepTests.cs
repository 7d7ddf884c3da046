using DeepLsmc.Contracts;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using MathNet.Numerics.RootFinding;
using static DeepLsmc.Tests.Support.MarketDraws;

namespace DeepLsmc.Tests.Valuation;

/// <summary>On ordinary and extreme inputs, an independent reference lies within the reported errors and bounds.</summary>
public class SweepTests
{
    private const int TrainingPaths = 8192;
    private const int TestPaths = 16384;

    // Of the amounts involved: paths are held in single precision.
    private const double Rounding = 2e-6;

    // The largest error, as a share of the option's size; a grid that the draw made coarse may leave more.
    private const double LargestError = 0.03;
    private const double LargestCoarseError = 0.5;

    // Beyond the errors, as shares of that size: what a policy may lose, and an upper bound add.
    private const double LargestLoss = 0.002;
    private const double LargestExcess = 0.03;

    private const double AmericanAccuracy = 0.001;

    // Of the premium: a price this near to it may fail to bracket a fee.
    private const double Indistinct = 0.005;

    private static readonly Dictionary<string, Action<Sweep>> Options = new()
    {
        ["european"] = sweep => sweep.Option(Gbm, "vanilla", "european"),
        ["european, dividends"] = sweep => sweep.Option(WithDividends(GbmFrom(0.02)), "vanilla", "european"),
        ["bermudan"] = sweep => sweep.Option(Gbm, "vanilla", "bermudan", 1, 2, 5, 12, 50),
        ["bermudan, dividends"] = sweep => sweep.Option(WithDividends(GbmFrom(0.02)), "vanilla", "bermudan", 2, 5, 12),
        ["american"] = sweep => sweep.Option(GbmFrom(0.02), "vanilla", "american"),
        ["american, dividends"] = sweep => sweep.Option(WithDividends(GbmFrom(0.02)), "vanilla", "american"),
        ["american, dates"] = sweep => sweep.Option(GbmFrom(0.02), "vanilla", "american", 2, 4, 12, 50),
        ["barrier, european"] = sweep => sweep.Option(Gbm, "barrier", "european", 1, 4, 12, 52),
        ["barrier, bermudan"] = sweep => sweep.Option(Gbm, "barrier", "bermudan", 2, 4, 12, 52),
        ["barrier, american"] = sweep => sweep.Option(GbmFrom(0.02), "barrier", "american"),
        ["asian, european"] = sweep => sweep.Option(GbmFrom(0.02), "asian", "european", 1, 4, 12, 24),
        ["asian, bermudan"] = sweep => sweep.Option(Gbm, "asian", "bermudan", 2),
        ["basket, european"] = sweep => sweep.Option(Assets(2, correlated: true), "basket", "european"),
        ["basket, bermudan"] = sweep => sweep.Option(Assets(2, correlated: true), "basket", "bermudan", 2, 6, 12),
        ["basket, american"] = sweep => sweep.Option(Assets(2, correlated: true), "basket", "american"),
        ["max-call, european"] = sweep =>
            sweep.Option(Assets(sweep.OneOf(2, 3, 8), correlated: false), "max-call", "european", 8),
        ["max-call, bermudan"] = sweep => sweep.Option(Assets(2, correlated: true), "max-call", "bermudan", 2, 6, 12),
        ["max-call, american"] = sweep => sweep.Option(Assets(2, correlated: true), "max-call", "american"),
        ["vasicek, european"] = sweep => sweep.Option(Vasicek, "vanilla", "european"),
        ["vasicek, bermudan"] = sweep => sweep.Option(FlatVasicek, "vanilla", "bermudan", 2, 12),
        ["heston, european"] = sweep => sweep.Option(Heston, "vanilla", "european"),
        ["heston, few steps"] = sweep => sweep.Option(InFewSteps(Heston), "vanilla", "european", 2, 4, 12),
        ["heston, bermudan"] = sweep => sweep.Option(Heston, "vanilla", "bermudan", 2, 4, 12),
        ["heston, american"] = sweep => sweep.Option(Heston, "vanilla", "american"),
        ["rough-heston, european"] = sweep => sweep.Option(RoughHeston, "vanilla", "european"),
        ["rough-heston, few steps"] = sweep => sweep.Option(InFewSteps(RoughHeston), "vanilla", "european", 2, 4, 12),
        ["rough-bergomi, bermudan"] = sweep => sweep.Option(FlatBergomi, "vanilla", "bermudan", 1, 4, 12),
    };

    private static readonly Dictionary<string, Action<Sweep>> Guarantees = new()
    {
        ["annuity"] = WithDeaths(sweep => sweep.Annuity(GbmFrom(0.02), surrender: true)),
        ["annuity, heston"] = WithDeaths(sweep => sweep.Annuity(Heston, surrender: true)),
        ["held annuity"] = WithDeaths(sweep => sweep.Annuity(sweep.OneOf<MarketDraw>(Gbm, Vasicek), surrender: false)),
        ["held annuity, heston"] = WithDeaths(sweep => sweep.Annuity(sweep.OneOf(Heston, InFewSteps(Heston)), surrender: false)),
        ["held annuity, rough-heston"] = sweep => sweep.Annuity(RoughHeston, surrender: false),
        ["gmwb"] = WithDeaths(sweep => sweep.Gmwb(GbmFrom(0.05), "optimal", 0.18, 0.25, 0.4)),
        ["static gmwb"] = WithDeaths(sweep => sweep.Gmwb(sweep.OneOf(GbmFrom(0.05), FlatVasicek), "static", 0.1, 0.18, 0.4)),
        ["static gmwb, heston"] = sweep => sweep.Gmwb(sweep.OneOf(Heston, InFewSteps(Heston)), "static", 0.1, 0.25, 0.4, 1),
        ["one-year gmwb, vasicek"] = sweep => sweep.Gmwb(Vasicek, "optimal", 1),
        ["deferred withdrawal"] = WithDeaths(sweep => sweep.Deferred(GbmFrom(0.05))),
    };

    public static TheoryData<string, int> OptionCases => Sweep.Cases(Options.Keys, rounds: 1);

    public static TheoryData<string, int> GuaranteeCases => Sweep.Cases(Guarantees.Keys, rounds: 1);

    public static TheoryData<string, int> FeeCases =>
        Sweep.Cases(["annuity", "held annuity", "held annuity, heston", "gmwb", "static gmwb", "deferred withdrawal"], rounds: 1);

    [Theory]
    [MemberData(nameof(OptionCases))]
    public void Price_OfAnOption_EnclosesTheReference(string kind, int round)
    {
        var sweep = new Sweep(kind, round);
        Options[kind](sweep);
        Model model = sweep.Load(TrainingPaths, TestPaths);
        var findings = new Findings(sweep.Command("price"));
        Deal deal = model.Problem.Deal;
        var option = (OptionContract)deal.Contract;
        bool dated = option is { Exercise: Exercise.American, Dates: not null };
        Reference truth = OptionReferences.Value(dated ? option with { Dates = null } : option, deal.Market);
        double spot = deal.Market.InitialPrices().Max();
        double rounding = Rounding * Math.Max(spot, option.Strike);

        // The price, and about that of an option at the money.
        double size = truth.Value + (0.4 * spot * Math.Min(sweep.Deviation, 1));

        PriceResult result = Lsmc.Price(model.Problem, model.Options);

        Encloses(findings, truth, result, rounding, size, sweep.Coarse || dated);
        if (dated)
        {
            Reference onDates = OptionReferences.Value(option, deal.Market);
            findings.Note($"on its dates {onDates}");
            Bounds(findings, onDates, result, discretisation: 0, rounding, size);
        }
        else if (option.IsContinuous())
        {
            Estimate upper = result.UpperBound.Value;
            double slack = truth.Accuracy + rounding;
            double reach = (AmericanAccuracy * truth.Value) + (Near.Errors * result.StandardError) + slack;
            double noise = Near.Errors * upper.StandardError;
            findings.AtMost(truth.Value - upper.Value, noise + slack, "The upper bound itself is below continuous exercise");
            findings.AtMost(Math.Abs(result.Value - truth.Value), reach, "The value is not within 0.1%");
        }

        findings.Verify();
    }

    [Theory]
    [MemberData(nameof(GuaranteeCases))]
    public void Price_OfAGuarantee_EnclosesTheReference(string kind, int round)
    {
        var sweep = new Sweep(kind, round);
        Model model = Draw(sweep, kind);
        var findings = new Findings(sweep.Command("price"));
        Deal deal = model.Problem.Deal;
        Reference truth = Value(deal, deal.Contract);

        PriceResult result = Lsmc.Price(model.Problem, model.Options);

        Encloses(findings, truth, result, Rounding * truth.Value, 0.4 * truth.Value * Math.Min(sweep.Deviation, 1), sweep.Coarse);
        findings.Verify();
    }

    [Theory]
    [MemberData(nameof(FeeCases))]
    public void FairFee_EnclosesTheReferenceOrIsRefused(string kind, int round)
    {
        var sweep = new Sweep($"fee of {kind}", round);
        Model model = Draw(sweep, kind, withoutYield: sweep.Chance(0.8));
        var findings = new Findings(sweep.Command("fee"));
        Deal deal = model.Problem.Deal;
        var contract = (IFeeContract)deal.Contract;
        Reference Price(double fee) => Value(deal, contract.WithFee(fee));
        double Excess(double fee) => (Price(fee).Value / contract.Premium) - 1;
        double free = Excess(0);
        double dear = Excess(1);
        findings.Note($"the reference price exceeds the premium by a share of {free:G4} if free, and {dear:G4} at a fee of 1");
        try
        {
            FeeResult result = Lsmc.FairFee(model.Problem, model.Options);
            findings.Note($"fee {result.Value:G8}");
            findings.AtMost(-free, Rounding, "The contract is worth less than the premium, but a fee is given");
            findings.AtMost(dear, -Rounding, "No fee brings the price below the premium, but one is given");
            if (dear < 0)
            {
                double fee = free > 0 ? Brent.FindRoot(Excess, 0, 1, 1e-6) : 0;
                double step = fee < 0.5 ? 1e-3 : -1e-3;
                double slope = (Excess(fee) - Excess(fee + step)) / step;
                var truth = new Reference(fee, Price(fee).Accuracy / contract.Premium / slope);
                double rounding = model.Options.Solver.Tolerance + (Rounding / slope);
                Encloses(findings, truth, result, rounding, 0.4 * Math.Min(sweep.Deviation, 1) / slope, sweep.Coarse);
            }
        }
        catch (InvalidInputException refusal) when (refusal.Message.Contains("fair fee", StringComparison.OrdinalIgnoreCase))
        {
            findings.Note($"{refusal.Message}");
            findings.AtMost(Math.Min(free, -dear), Indistinct, "A fee is fair, but none is given");
        }

        findings.Verify();
    }

    [Fact]
    public void Price_UnderRoughBergomi_EnclosesTheLimitOfFineSteps()
    {
        var sweep = new Sweep("rough-bergomi", 0);
        sweep.Set("market", ("type", "rough-bergomi"), ("spot", 100), ("rate", 0), ("forward_variance", 0.055));
        sweep.Set("market", ("vol_of_variance", 1.9), ("correlation", -0.9), ("hurst", 0.07));
        sweep.Set("contract", ("type", "vanilla"), ("right", "call"), ("strike", 120), ("maturity", 1));
        Model model = sweep.Load(TrainingPaths, 4 * TestPaths);
        var findings = new Findings(sweep.Command("price"));

        PriceResult result = Lsmc.Price(model.Problem, model.Options);

        // No formula gives this price: the figure comes from simulation.
        Encloses(findings, new Reference(0.922, 0.005), result, rounding: 0, size: 2, coarse: false);
        findings.Verify();
    }

    private static Action<Sweep> WithDeaths(Action<Sweep> draw) => draw + (sweep => sweep.Mortality());

    private static Model Draw(Sweep sweep, string kind, bool withoutYield = false)
    {
        Guarantees[kind](sweep);
        if (withoutYield)
            sweep.Set("market", ("dividend_yield", 0));
        return sweep.Load(TrainingPaths, TestPaths);
    }

    private static Reference Value(Deal deal, Contract contract) =>
        GuaranteeReferences.Value(contract, deal.Market, GuaranteeReferences.ConstantForce(deal.Mortality));

    private static void Encloses(
        Findings findings, Reference truth, ValuationResult result, double rounding, double size, bool coarse)
    {
        double discretisation = result.DiscretisationError ?? 0;
        double largestGridError = coarse ? LargestCoarseError : LargestError;
        findings.Note($"truth {truth}");
        findings.Note($"value {result.Value:G8} ± {result.StandardError:G2}, grid {result.DiscretisationError:G2}");
        findings.Note($"upper bound {result.UpperBound?.Value:G8} ± {result.UpperBound?.StandardError:G2}");
        findings.Note($"notices: {string.Join(' ', result.Notices)}");
        Bounds(findings, truth, result, discretisation, rounding, size);
        findings.AtMost(result.StandardError, (LargestError * size) + rounding, "The standard error is too large");
        findings.AtMost(discretisation, (largestGridError * size) + rounding, "The grid is too coarse");
        findings.AtMost(truth.Accuracy, (LargestError * size) + rounding, "The reference is too rough");
    }

    private static void Bounds(
        Findings findings, Reference truth, ValuationResult result, double discretisation, double rounding, double size)
    {
        double Reach(double error) => (Near.Errors * double.Hypot(error, discretisation)) + truth.Accuracy + rounding;
        double loss = result.UpperBound is null ? 0 : LargestLoss * size;
        findings.AtMost(result.Value - truth.Value, Reach(result.StandardError), "The value is above the truth");
        findings.AtMost(truth.Value - result.Value, Reach(result.StandardError) + loss, "The value is too low");
        if (result.UpperBound is not { } upper)
            return;
        findings.AtMost(truth.Value - upper.Value, Reach(upper.StandardError), "The upper bound is below the truth");

        // A calm market makes a guarantee's size small beside its value, of which the bound may add a hundredth.
        double excess = Math.Max(LargestExcess * size, 0.01 * truth.Value);
        findings.AtMost(upper.Value - truth.Value, Reach(upper.StandardError) + excess, "The upper bound is loose");
    }
}
