using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Support;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>
/// The 99.5% quantile beside plain nested simulation: N independent scenarios, each valued by the plain mean of M inner paths.
/// Its quantile has the variance a/N and the bias b/M, so the error ε takes at least N·M = (3a/2ε²)·(√3·b/ε) inner paths. Their
/// cost, a and b are measured on small runs.
/// </summary>
internal static class RiskTables
{
    private const string Level = "risk.level=0.995";
    private const int Repeats = 5;

    public static Table Nested()
    {
        var table = new Table(
            "", "Value at risk", "Seconds", "Nested: scenarios × inner paths", "Nested: seconds", "Ratio");
        void Add(string name, RiskResult result, double seconds, NestedCost nested)
        {
            double error = result.ValueAtRisk.StandardError;
            double scenarios = 1.5 * nested.Variance / (error * error);
            double inner = Math.Sqrt(3) * nested.Bias / error;
            double time = scenarios * inner * nested.SecondsPerPath;
            table.Add(
                name, Show(result.ValueAtRisk, 3), $"{seconds:F1}",
                $"{Rounded(scenarios)} × {Rounded(inner)}", Rounded(time), Rounded(time / seconds));
        }

        // One step to the maturity is all that a plain inner path of this contract needs.
        RiskResult oneStep = Risk(Load("risk-guarantee", Level, "contract.dates=[1]"));
        NestedCost guarantee = NestedCost.Of(oneStep, timedBlocks: 1 << 15);
        double exact = ExactQuantile();
        RiskResult[] runs = [.. Enumerable.Range(0, Repeats).Select(_ => Risk(Load("risk-guarantee", Level)))];
        Add($"The guarantee; exact {exact:F3}", runs[0], runs.Select(run => run.Seconds).Median(), guarantee);
        CheckScaling(oneStep, guarantee, exact);

        RiskResult annuity = Risk(Load("variable-annuity", "risk={horizon=1, level=0.995, real_world={drift=0.07}}"));
        Add("The annuity under rough Heston", annuity, annuity.Seconds, NestedCost.Of(annuity, timedBlocks: 256));
        return table;
    }

    private static string Rounded(double figure) => $"{double.Parse($"{figure:G2}", null):N0}";

    private static RiskResult Risk(Model model) => Lsmc.Risk(model.Problem, model.Risk!, model.Options);

    /// <summary>The loss falls in the price, so its quantile is the loss at the price's.</summary>
    private static double ExactQuantile()
    {
        double price = 100 * Math.Exp(0.09 - 0.02 + (0.2 * Normal.InvCDF(0, 1, 0.005)));
        return (Math.Exp(-0.05) * BlackScholes.Put(price, 110, 0.05, 0, 0.3, 4)) - BlackScholes.Put(100, 110, 0.05, 0, 0.3, 5);
    }

    /// <summary>Prints a whole nested simulation beside what a and b predict of it.</summary>
    private static void CheckScaling(RiskResult result, NestedCost cost, double exact)
    {
        const int Scenarios = 1 << 18;
        (OwnFit fit, Run run) = NestedCost.Prepare(result);
        var losses = new double[Scenarios];
        run.Workers.For(Scenarios, fit.CreateWalk, (scenario, walk) =>
        {
            var trunk = new Trunk(new Draw(1, Purpose.Outer, scenario / Rows.Width), scenario % Rows.Width, result.Risk.Horizon);
            walk.Follow(new Draw(1, Purpose.Inner, scenario) { Trunk = trunk }, fit.Dates.Count - 1);
            losses[scenario] = walk.Paid.Average() + walk.Value.Average() - result.Value.Value;
        });
        Console.WriteLine(
            $"Nested on {Scenarios} × {Rows.Width} paths is off by {losses.Quantile(0.995) - exact:F3}; "
            + $"predicted {cost.Bias / Rows.Width:F3} ± {Math.Sqrt(cost.Variance / Scenarios):F3}.");
    }

    /// <param name="Variance">a.</param>
    /// <param name="Bias">b.</param>
    /// <param name="SecondsPerPath">Of an inner path's dates after the horizon, on all cores.</param>
    private sealed record NestedCost(double Variance, double Bias, double SecondsPerPath)
    {
        public static (OwnFit Fit, Run Run) Prepare(RiskResult result)
        {
            Run run = Lsmc.Start(result.Options, null, default);
            var book = new RiskSetup(
                [new RiskRow(result.Problem, result.Options)], result.Risk, result.Options.Simulation, result.FittedValue, run);
            return (new OwnFit(book, book.Alone[0], book.Scenarios, run), run);
        }

        /// <summary>
        /// The inner variance comes from 64 scenarios at the quantile, under the result's policy. The time is that of so many
        /// blocks of the pricing model's own paths, which repeat no scenario.
        /// </summary>
        public static NestedCost Of(RiskResult result, int timedBlocks)
        {
            (OwnFit fit, Run run) = Prepare(result);
            double[] losses = [.. result.Scenarios.Losses];
            var tail = new LossTail(losses, result.Risk.Level, groups: losses.Length);
            Stratum[] near = tail.Near(64);
            var variances = new double[near.Length];
            int lastDate = fit.Dates.Count - 1;
            run.Workers.For(near.Length, fit.CreateWalk, (check, walk) =>
            {
                walk.Follow(fit.Scenarios.Branch(near[check].Scenario, check), lastDate);
                variances[check] = walk.Paid.Zip(walk.Value, (paid, value) => paid + value).Variance();
            });
            Func<ScenarioWalk> plain = Prepare(result with { Risk = result.Risk with { RealWorld = null } }).Fit.CreateWalk;
            void Follow(int block, ScenarioWalk walk) => walk.Follow(new Draw(1, Purpose.Inner, block), lastDate);
            double seconds = Clock.Race(3, () => run.Workers.For(timedBlocks, plain, Follow))[0];
            return new NestedCost(
                losses.Length * Math.Pow(tail.ValueAtRisk.StandardError, 2),
                variances.Average() * Decay(tail) / 2,
                seconds / (timedBlocks * Rows.Width) * (lastDate - fit.HorizonDate) / lastDate);
        }

        /// <summary>
        /// −f′/f of the losses' density at the quantile. Noise of variance s² adds s²/2 times that to the quantile: see Gordy and
        /// Juneja, "Nested simulation in portfolio risk measurement".
        /// </summary>
        private static double Decay(LossTail tail)
        {
            double above = tail.Losses[^(1 + tail.Beyond - (tail.Beyond / 4))] - tail.ValueAtRisk.Value;
            double below = tail.ValueAtRisk.Value - tail.Losses[^(1 + tail.Beyond + (tail.Beyond / 4))];
            return 2 * Math.Log(above / below) / (above + below);
        }
    }
}
