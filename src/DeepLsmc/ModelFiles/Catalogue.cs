using DeepLsmc.Contracts;
using DeepLsmc.Economics;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;

namespace DeepLsmc.ModelFiles;

/// <summary>The class behind each <c>type</c> name. A new part needs one line here.</summary>
internal static class Catalogue
{
    public static readonly Dictionary<string, Type> Markets = new()
    {
        ["gbm"] = typeof(Gbm),
        ["gbm-vasicek"] = typeof(GbmVasicek),
        ["heston"] = typeof(Heston),
        ["rough-heston"] = typeof(RoughHeston),
        ["rough-bergomi"] = typeof(RoughBergomi),
        ["fractional-brownian"] = typeof(FractionalBrownian),
        ["mean-reverting"] = typeof(MeanReverting),
        ["rates"] = typeof(RatesMarket),
        ["scenarios"] = typeof(ScenarioMarket),
    };

    public static readonly Dictionary<string, Type> Mortality = new()
    {
        ["gompertz"] = typeof(Gompertz),
        ["volterra"] = typeof(VolterraMortality),
        ["life-table"] = typeof(LifeTableMortality),
    };

    public static readonly Dictionary<string, Type> Contracts = new()
    {
        ["variable-annuity"] = typeof(VariableAnnuity),
        ["vanilla"] = typeof(VanillaOption),
        ["max-call"] = typeof(MaxCall),
        ["basket"] = typeof(BasketOption),
        ["asian"] = typeof(AsianOption),
        ["barrier"] = typeof(BarrierOption),
        ["swaption"] = typeof(Swaption),
        ["formula"] = typeof(FormulaContract),
        ["gmwb"] = typeof(Gmwb),
        ["glwb"] = typeof(Glwb),
        ["deferred-withdrawal"] = typeof(DeferredWithdrawal),
        ["swing"] = typeof(Swing),
        ["storage"] = typeof(CommodityStorage),
    };

    public static readonly Dictionary<string, Type> Returns = new() { ["lognormal-returns"] = typeof(LognormalReturns) };

    public static readonly Dictionary<string, Type> Households = new() { ["retirement"] = typeof(RetiredHousehold) };

    public static readonly Dictionary<string, Type> Economies = new() { ["dice-2016r"] = typeof(Dice) };

    /// <summary>Words that stand for a whole table of keys. A table of such a type starts from its <c>preset</c>, or else from the first.</summary>
    public static readonly Dictionary<Type, Dictionary<string, object>> Presets = new()
    {
        [typeof(Preferences)] = new() { ["calibration-2016"] = Preferences.Calibration2016, ["calibration-2017"] = Preferences.Calibration2017 },
        [typeof(AgePension)] = new()
        {
            ["australia-2017"] = AgePension.Australia2017,
            ["australia-2015"] = AgePension.Australia2015,
            ["australia-pre-2015"] = AgePension.AustraliaBefore2015,
            ["australia-2010"] = AgePension.Australia2010,
        },
        [typeof(Benefit)] = new() { ["true"] = new Benefit(), ["false"] = Benefit.None },
        [typeof(MinimumDrawdown)] = new() { ["true"] = new MinimumDrawdown() },
        [typeof(LifeAnnuities)] = new() { ["true"] = new LifeAnnuities() },
        [typeof(ReverseMortgage)] = new() { ["true"] = new ReverseMortgage() },
        [typeof(Resizing)] = new() { ["true"] = new Resizing() },
        [typeof(OutputShock)] = new() { ["true"] = new OutputShock() },
    };

    public static readonly Dictionary<string, Type> Estimators = new()
    {
        ["polynomial"] = typeof(PolynomialEstimator),
        ["spline"] = typeof(SplineEstimator),
        ["network"] = typeof(NetworkEstimator),
        ["bernstein"] = typeof(BernsteinEstimator),
        ["hedging-network"] = typeof(HedgingNetworkEstimator),
    };

    public static readonly Dictionary<string, FeatureMap> Features = new()
    {
        ["moneyness"] = new MoneynessFeatures(),
        ["state"] = new StateFeatures(),
        ["signature"] = new SignatureFeatures(),
        ["log-signature"] = new SignatureFeatures { Logarithm = true },
    };
}
