using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Control;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

internal static class UtilityTables
{
    public static Table Transforms()
    {
        var table = new Table("Transform", "Correction", "Put", "Saver's utility", "Risky share");
        string[] saver =
        [
            "market={type='lognormal-returns', mean_log_return=0.1, volatility=0.2, rate=0.03}", "mortality.initial_force=0",
            "household={type='retirement', status='single', final_age=75, wealth=1, pension='none', discount_rate=0}", "simulation.training_paths=16384",
            "household.preferences={gamma_single=-10, bequest_strength=0, health_decay=1, floor={single=0}}",
        ];
        foreach (string transform in (string[])["none", "log", "inverse-utility"])
        {
            foreach (string correction in transform == "none" ? ["none"] : (string[])["none", "smearing", "heteroskedastic"])
            {
                string[] settings = ["solver.martingale=false", "estimator={type='polynomial', degree=4}", $"estimator.transform={transform}", $"estimator.correction={correction}"];
                string put = transform == "inverse-utility" ? "" : Show(Price("put", [.. settings, "solver.upper_bound=martingale"]), 4);
                try
                {
                    PriceResult utility = Price("retirement", [.. saver, .. settings]);
                    table.Add(transform, correction, put, $"{utility.Value:0.00e0} ± {utility.StandardError:0e0}", $"{utility.FirstAction["risky_share"]:F3}");
                }
                catch (NumericalException)
                {
                    table.Add(transform, correction, put, "diverges", "");
                }
            }
        }

        table.Add("Exact", "", "4.4778", "-1.82e9", "0.203");
        return table;
    }

    public static Table Options()
    {
        var table = new Table("Open to the household", "Utility, in 10⁻¹²", "Upper bound", "Certainty equivalent", "Seconds");
        foreach (string options in (string[])["", "annuities", "reverse_mortgage", "resizing", "reverse_mortgage resizing"])
        {
            PriceResult result = Price("retirement", ["household.preferences=calibration-2017", "household.house=1000000", "household.wealth=1200000", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => $"household.{key}=true")]);
            table.Add(
                options == "" ? "Nothing more" : $"`{options.Replace(" ", "`, `")}`",
                Show(result, 3, 1e-12), Show(result.UpperBound, 3, 1e-12), Show(result.CertaintyEquivalent, 0),
                $"{result.Seconds:F0}");
        }

        return table;
    }

    public static Table Dice()
    {
        var table = new Table("Uncertainties", "Welfare", "Upper bound", "SCC 2020", "SCC 2050", "°C in 2100", "Seconds");
        table.Add("Nordhaus's optimal run", "4517.315", "", "36.72", "91.04", "3.483", "");
        string[] risks = ["productivity", "decarbonisation", "climate-sensitivity", "damage", "carbon-cycle"];
        (string, string)[] cases =
        [
            ("None", "[]"),
            .. risks.Select(risk => ($"`{risk}`", $"['{risk}']")),
            ("All five", $"['{string.Join("', '", risks)}']"),
        ];
        foreach ((string name, string list) in cases)
        {
            PriceResult result = Price("dice", $"economy.uncertainties={list}");
            IReadOnlyList<double> scc = result.Series["scc"].Mean;
            table.Add(name, Show(result, 3), Show(result.UpperBound, 3), $"{scc[1]:F2}", $"{scc[7]:F2}", $"{result.Series["temperature"].Mean[17]:F3}", $"{result.Seconds:F0}");
        }

        return table;
    }

    /// <summary>All rows share their test paths, so the differences are more exact than the welfare.</summary>
    public static Table Learning()
    {
        const int Blocks = 16;
        var table = new Table(
            "`learning`", "Welfare", "Gain over `none`", "Dollars a head", "SCC 2020", "SCC 2050", "Spread in 2100");
        (Replicates Welfare, double Dollars)? none = null;
        foreach (string learning in (string[])["none", "bayesian", "immediate"])
        {
            PriceResult result = Price(
                "dice", "economy.uncertainties=['climate-sensitivity']", "economy.temperature_shock=0.11",
                $"economy.learning={learning}");
            var policy = (ControlPolicy)result.Policy;
            ControlPlan plan = policy.PlanFor((ControlProblem)result.Problem);
            var run = new Run(new Workers(Environment.ProcessorCount), progress: null);
            Replicates welfare = ControlTest.Of(plan, policy, new Draw(result.Seed, Purpose.Test, 0), Blocks, 0, run).Collected;
            double dollars = plan.OwnModel().Scalar.CertaintyEquivalent(welfare.Estimate.Value).Value;
            none ??= (welfare, dollars);
            IReadOnlyList<double> scc = result.Series["scc"].Mean;
            table.Add(
                $"`{learning}`", Show(result, 2), learning == "none" ? "" : Show((welfare - none.Value.Welfare).Estimate, 2),
                learning == "none" ? "" : $"{dollars - none.Value.Dollars:F1}", $"{scc[1]:F2}", $"{scc[7]:F2}",
                $"{result.Series["sensitivity_spread"].Mean[17]:F3}");
        }

        return table;
    }
}
