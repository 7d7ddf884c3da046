using DeepLsmc.Files;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>Questions what is legal in a contract's formulas, but may well be mistyped.</summary>
internal static class FormulaDoubts
{
    /// <summary>A notice for each doubtful place in a formula, and for each name that none uses.</summary>
    public static IEnumerable<string> Of(FormulaContract contract)
    {
        Formula[] formulas = [.. contract.Formulas()];
        HashSet<string> used = formulas.SelectMany(formula => formula.Tree.Parts.OfType<Name>())
            .Select(name => name.Text)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        IEnumerable<string> Idle(string table, IEnumerable<string> names, string what)
        {
            ILookup<bool, string> byUse = names.ToLookup(used.Contains);
            string Hint(string name) => byUse[true].Any() ? $" {Spelling.Suggest(name, byUse[true], what)}" : "";
            return byUse[false].Select(name => $"contract.{table}.{name} has no effect, as no formula uses it.{Hint(name)}");
        }

        List<string> notices = [.. formulas.SelectMany(formula => formula.Doubts())];
        notices.AddRange(Idle("terms", contract.AllTerms.Select(each => each.Name), "terms in use"));
        notices.AddRange(Idle("let", contract.Let?.Keys ?? [], "names in use"));
        if (contract.DayCount is not null && !used.Contains("accrual"))
            notices.Add("contract.day_count has no effect, as no formula uses accrual.");
        bool hasWindow = formulas.Any(formula => formula.Tree.Parts.Any(part => part is Call { Function: FormulaNames.Recent }));
        if (contract.Dates.Any(time => time < 0) && (contract.ReadsLastPrices || hasWindow))
        {
            notices.Add("Some of contract.dates have passed, but S_last starts from today's prices, and recent from zeros. "
                + "To carry what was fixed on those dates, use a memory that starts from it.");
        }

        return notices;
    }
}
