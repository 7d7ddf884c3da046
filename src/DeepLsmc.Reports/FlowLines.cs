using System.Globalization;
using System.Text.Json.Nodes;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out a value in its parts: a contract's own flows, or those that an annuity's insurer reads.</summary>
internal static class FlowLines
{
    /// <summary>Follows the lines of the stopping problem, to whose series it adds.</summary>
    public static void Add(Report report, InsurerView view)
    {
        report.Fields["fund"] = view.Fund;
        report.Line("Fund", Invariant($"{view.Fund:G12}"));
        AddPart(report, "guarantee_cost", view.GuaranteeCost);
        AddPart(report, "fee_income", view.FeeIncome);
        AddPart(report, "charge_income", view.ChargeIncome);
        AddPart(report, "net_cost", view.NetCost);
        AddSeries(report, view.CashFlows, view.Paths);
        AddYears(report, "Cost by year", view.CashFlows["guarantee_cost"]);
        AddYears(report, "Fees by year", view.CashFlows["fee_income"]);
        AddYears(report, "Charges by year", view.CashFlows["charge_income"]);
    }

    /// <summary>The same for a contract's own flows.</summary>
    public static void Add(Report report, FlowValues flows)
    {
        var parts = new JsonObject();
        foreach ((string name, Estimate part) in flows.PresentValues)
        {
            parts[name] = part.Value;
            parts[$"{name}_standard_error"] = part.StandardError;
            if (flows.PresentValues.Count > 1)
                report.Line($"Flow {name}", Figures.Show(part));
        }

        report.Fields["flows"] = parts;
        AddSeries(report, flows.CashFlows, flows.Paths);
    }

    /// <summary>The fund moves with the spot alone, and in proportion, so only the delta is not the value's.</summary>
    public static void AddGreeks(Report report, Greeks net)
    {
        ValuationLines.Add(report, "net_cost_delta", net.Delta);
        ValuationLines.Add(report, "net_cost_gamma", net.Gamma);
        ValuationLines.Add(report, "net_cost_vega", net.Vega);
        ValuationLines.Add(report, "net_cost_rho", net.Rho);
        if (net.Delta is { } delta)
            report.Line("Net cost's delta", $"{Figures.Show(delta)}; its other Greeks are the value's");
    }

    /// <summary>In a book that has both, a flow that has the name of an insurer's gives way.</summary>
    private static void AddSeries(Report report, IReadOnlyDictionary<string, IReadOnlyList<Estimate>> cashFlows, int paths)
    {
        report.Fields["cash_flow_paths"] = paths;
        JsonObject series = (report.Fields["series"] ??= new JsonObject()).AsObject();
        foreach ((string name, IReadOnlyList<Estimate> years) in cashFlows)
        {
            series[series.ContainsKey(name) ? $"flows.{name}" : name] = new JsonObject
            {
                ["time"] = new JsonArray([.. years.Select((_, year) => (JsonNode)(year + 1))]),
                ["mean"] = ValuationLines.Numbers(years.Select(year => year.Value)),
                ["standard_error"] = ValuationLines.Numbers(years.Select(year => year.StandardError)),
            };
        }
    }

    private static void AddPart(Report report, string field, Estimate part)
    {
        ValuationLines.Add(report, field, part);
        report.Line(Figures.Words(field), Figures.Show(part));
    }

    /// <summary>All years to the same place, at which the largest has three digits.</summary>
    private static void AddYears(Report report, string label, IReadOnlyList<Estimate> years)
    {
        double largest = years.Max(year => Math.Abs(year.Value));
        if (largest == 0)
            return;
        string format = Invariant($"F{Math.Clamp(2 - (int)Math.Floor(Math.Log10(largest)), 0, 20)}");
        report.Line(label, string.Join(' ', years.Select(year => year.Value.ToString(format, CultureInfo.InvariantCulture))));
    }
}
