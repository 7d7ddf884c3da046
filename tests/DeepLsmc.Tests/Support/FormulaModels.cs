using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Support;

/// <summary>The shipped models, on few paths.</summary>
internal static class FormulaModels
{
    public const string Small = "simulation={training_paths=16384, test_paths=32768, outer_paths=256, seed=7}";

    public static Model Load(string name, params string[] overrides) => Model.Load(Make.ModelPath(name), [Small, .. overrides]);

    public static PriceResult Price(string name, params string[] overrides)
    {
        Model model = Load(name, overrides);
        return Lsmc.Price(model.Problem, model.Options);
    }
}
