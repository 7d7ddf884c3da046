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
            report.Line("Life table", Words(table));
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
    };

    private static string Words(LifeTableReading table)
    {
        static string Short(string text) =>
            string.Join(' ', string.Concat(text.Take(LongestName)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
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
