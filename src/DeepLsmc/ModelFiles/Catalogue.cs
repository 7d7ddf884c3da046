using DeepLsmc.Contracts;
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
        ["gmwb"] = typeof(Gmwb),
        ["deferred-withdrawal"] = typeof(DeferredWithdrawal),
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
    };
}
