using System.Text.Json.Nodes;
using DeepLsmc.Mortality;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Says what was read from life tables. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class LifeTableLines
{
    private const int LongestName = 160;

    public static void Add(Report report, IReadOnlyList<LifeTableReading> tables)
    {
        if (tables.Count == 0)
            return;
        report.Fields["life_tables"] = new JsonArray([.. tables.Select(Fields)]);
        foreach (LifeTableReading table in tables)
        {
            report.Line("Life table", Words(table));
            if (table.Improvement is { } improvement)
                report.Line("Improvement", Words(improvement, table.Age));
        }
    }

    private static JsonObject Fields(LifeTableReading table) => new()
    {
        ["name"] = table.Name,
        ["sheet"] = table.Sheet,
        ["column"] = table.Column,
        ["age_column"] = table.AgeColumn,
        ["select_ages"] = table.SelectAges?.ToString().ToLowerInvariant(),
        ["sex"] = table.Sex?.ToString().ToLowerInvariant(),
        ["quantity"] = table.Quantity.ToString().ToLowerInvariant(),
        ["unit"] = table.Unit,
        ["age"] = table.Age,
        ["first_rate"] = table.FirstRate,
        ["improvement"] = table.Improvement is { } improvement ? Fields(improvement) : null,
    };

    private static JsonObject Fields(ImprovementReading improvement) => new()
    {
        ["name"] = improvement.Name,
        ["sheet"] = improvement.Sheet,
        ["column"] = improvement.Column,
        ["sex"] = improvement.Sex?.ToString().ToLowerInvariant(),
        ["covers"] = improvement.Covers,
        ["unit"] = improvement.Unit,
        ["rate"] = improvement.Rate,
        ["base_year"] = improvement.BaseYear,
        ["start_year"] = improvement.StartYear,
        ["first_rate"] = improvement.FirstRate,
    };

    private static string Short(string text) =>
        string.Join(' ', string.Concat(text.Take(LongestName)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    private static string Words(ImprovementReading improvement, int age)
    {
        string?[] parts =
        [
            improvement.Name is null ? Invariant($"{100 * improvement.Rate:G6}% a year at every age") : Short(improvement.Name),
            improvement.Sheet is null ? null : $"sheet {improvement.Sheet}",
            improvement.Sex?.ToString().ToLowerInvariant(),
            improvement.Column is null ? null : Short(improvement.Column),
            improvement.Covers,
            improvement.Unit,
            $"base year {improvement.BaseYear}",
            Invariant($"qx at {age} in {improvement.StartYear} is {improvement.FirstRate:0.########}"),
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private static string Words(LifeTableReading table)
    {
        string?[] parts =
        [
            Short(table.Name),
            table.Sheet is null ? null : $"sheet {table.Sheet}",
            table.Sex?.ToString().ToLowerInvariant(),
            Short(table.Column),
            table.AgeColumn is null ? null : $"ages from column {Short(table.AgeColumn)}",
            table.SelectAges switch
            {
                SelectAges.Selection => "rows by age at selection",
                SelectAges.Attained => "rows by attained age",
                _ => null,
            },
            table.Unit,
            Invariant($"qx at {table.Age} is {table.FirstRate:0.########}"),
        ];
        return string.Join("; ", parts.OfType<string>());
    }
}
