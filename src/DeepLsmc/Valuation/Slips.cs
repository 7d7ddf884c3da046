using System.Reflection;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Questions the values that are legal, but almost surely meant as percent. See <see cref="UsualAttribute"/>.</summary>
internal static class Slips
{
    /// <summary>A notice for each such key, each unused term, and what the model's files leave unsaid.</summary>
    /// <param name="problem">Any.</param>
    /// <param name="ignored">A key that plays no part in the result.</param>
    public static string[] In(Problem problem, string? ignored = null) => [.. InKeys(problem, ignored), .. InProgram(problem)];

    /// <summary>The same, but for those that depend on how the contract's numbers and dates meet.</summary>
    public static string[] InKeys(Problem problem, string? ignored = null) =>
    [
        .. problem.Parts.SelectMany(part => In(part.Section, part.Part, ignored)),
        .. problem.LifeTables().Select(table => table.Notice).OfType<string>().Distinct(),
        .. problem.CurveFiles().SelectMany(curve => curve.Value.Notices.Select(notice => $"{curve.Key}: {notice}")),
        .. OfShortCurves(problem),
        .. OfScenarios(problem),
        .. problem.Parts.Select(part => part.Part).OfType<FormulaContract>().SelectMany(FormulaDoubts.Of),
    ];

    /// <summary>The same for a market on its own.</summary>
    public static IEnumerable<string> In(Market market) => In("market", market, ignored: null);

    /// <summary>Puts the notices before a price's own.</summary>
    public static PriceResult Question(PriceResult price) => price with { Notices = [.. In(price.Problem), .. price.Notices] };

    /// <summary>Far past a curve's end is by a quarter of its length, and by half a year at least.</summary>
    private static IEnumerable<string> OfShortCurves(Problem problem)
    {
        List<(string Key, double End)> ends = [.. problem.Curves().Select(entry => (entry.Key, entry.Curve.LastTime))];
        if (problem.Deal?.Market is Gbm { VolatilityCurve: { } volatilities })
            ends.Add(("market.volatility", volatilities.Times[^1]));
        return
            from curve in ends
            where double.IsFinite(curve.End)
            let horizon = problem.Deal!.Contract is Swaption swaption ? swaption.Maturity : Horizon(problem)
            where horizon - curve.End > Math.Max(curve.End / 4, 0.5)
            select Invariant($"{curve.Key}: the curve ends at year {curve.End:G4}, and the contract runs far past that. ")
                + "Its last forward value was carried on. Add later points, if you have them.";
    }

    /// <summary>Those that <see cref="InKeys"/> leaves out.</summary>
    public static IEnumerable<string> InProgram(Problem problem) =>
        problem is StoppingProblem { Contract.HasFlows: true } stopping
            ? stopping.Contract.ProgramIn(Setting.Of(stopping), stopping.Deal.Mortality)?.Review() ?? []
            : [];

    private static IEnumerable<string> OfScenarios(Problem problem) =>
        problem.Deal?.Market is ScenarioMarket file ? ScenarioChecks.Notices(file, Horizon(problem)) : [];

    private static double Horizon(Problem problem) => problem.AsStopping is { } stopping
        ? stopping.Contract.Schedule(stopping.Market)[^1]
        : ((ControlProblem)problem).Build(default).Layout.Times[^1];

    internal static IEnumerable<string> In(string section, object? part, string? ignored)
    {
        // A curve takes the key of the number that it replaces.
        static string? FormOf(PropertyInfo property) => property.GetCustomAttribute<TableOfAttribute>()?.Key;
        string?[] replaced =
            [.. KeysOf(part).Where(form => FormOf(form) is not null && form.GetValue(part) is not null).Select(FormOf)];
        foreach (PropertyInfo property in KeysOf(part).Where(property => !replaced.Contains(Require.KeyOf(property.Name))))
        {
            string key = $"{section}.{FormOf(property) ?? Require.KeyOf(property.Name)}";
            if (key == ignored || property.GetIndexParameters().Length > 0)
                continue;
            object? value = property.GetValue(part);
            if (property.GetCustomAttribute<UsualAttribute>() is { } usual)
            {
                if (Notice(key, (value as IOneOrMany)?.Given ?? value, usual) is { } notice)
                    yield return notice;
            }
            else
            {
                foreach (string notice in Inside(key, value, ignored))
                    yield return notice;
            }
        }
    }

    /// <summary>The notices of a table of keys, or of a list of such tables.</summary>
    private static IEnumerable<string> Inside(string key, object? value, string? ignored)
    {
        if (value is IReadOnlyList<Dividend> dividends)
            return dividends.SelectMany((dividend, index) => In($"{key}[{index}]", dividend, ignored));
        return KeysOf(value).Any(inner => inner.IsDefined(typeof(UsualAttribute))) ? In(key, value, ignored) : [];
    }

    private static PropertyInfo[] KeysOf(object? part) =>
        part?.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance) ?? [];

    private static string? Notice(string key, object? value, UsualAttribute usual)
    {
        if (value is double number)
            return usual.Covers(number) ? null : Invariant($"{key} is {number}, {Reading(number, usual.Quantity)}");
        IEnumerable<double> list = value as IEnumerable<double> ?? [];
        (int Index, double Item)[] odd = [.. list.Index().Where(entry => !usual.Covers(entry.Item))];
        if (odd is not [var first, ..])
            return null;
        string others = odd.Length > 1 ? Invariant($" In all, {odd.Length} entries look like percent.") : "";
        return Invariant($"Entry {first.Index + 1} of {key} is {first.Item}, {Reading(first.Item, usual.Quantity)}{others}");
    }

    private static string Reading(double value, Quantity quantity)
    {
        string meaning = quantity switch
        {
            Quantity.PerYear => Invariant($"{100 * value:G12}% a year"),
            Quantity.Variance => Invariant($"a volatility of {100 * Math.Sqrt(value):F0}% a year"),
            _ => Invariant($"{100 * value:G12}%"),
        };
        return Invariant($"which means {meaning}. If you meant {value}%, write {value / 100:G12}.");
    }
}
