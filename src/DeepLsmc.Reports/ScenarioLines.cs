using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Problems;

namespace DeepLsmc.Reports;

/// <summary>Says what was read from a scenario file. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class ScenarioLines
{
    public static void Add(Report report, Problem problem)
    {
        if (problem.Deal?.Market is not ScenarioMarket { Set: var set } market)
            return;
        report.Fields["scenarios"] = new JsonObject
        {
            ["file"] = market.File,
            ["sheet"] = set.Sheet,
            ["layout"] = set.Layout,
            ["columns"] = new JsonArray([.. set.Fields.Select(field => (JsonNode)field)]),
            ["paths"] = set.Paths.Length,
            ["times"] = set.Times.Length,
            ["time_unit"] = ScenarioFormat.Word(set.Unit),
            ["last_time"] = set.Times[^1],
            ["spots"] = new JsonArray([.. set.Paths[0].Take(set.Assets).Select(spot => (JsonNode)spot)]),
        };
        report.Line("Scenarios", market.Describe());
    }
}
