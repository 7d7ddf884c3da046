using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using static DeepLsmc.Valuation.TailCheck;

namespace DeepLsmc.Valuation;

/// <summary>
/// The risk of a book, of which a contract is the case of one row. It fits the rows' values, applies them to common scenarios,
/// and checks them in the tail. Rows in which nobody decides share one fit, and every other has its own.
/// </summary>
internal sealed class RiskSolver(RiskSetup setup, Run run)
{
    private readonly RiskOptions risk = setup.Risk;
    private readonly SharedFit? shared = setup.Shared.Length > 0 ? new SharedFit(setup, run) : null;
    private readonly List<OwnFit> alone = [];

    // By checked scenario, its weight in the expected shortfall.
    private double[] weights = [];

    /// <summary>The parameters are those of <see cref="RiskSetup"/>.</summary>
    public static RiskFigures Solve(
        IReadOnlyList<RiskRow> rows, RiskOptions risk, LsmcOptions options, FittedValue? saved, Run run) =>
        new RiskSolver(new RiskSetup(rows, risk, options.Simulation, saved, run), run).Solve(rows, options);

    private RiskFigures Solve(IReadOnlyList<RiskRow> rows, LsmcOptions options)
    {
        if (!setup.IsBook)
            alone.Add(new OwnFit(setup, setup.Alone[0], setup.Scenarios, run));
        ScenarioLosses table = setup.IsBook ? run.Time("scenarios", ValueShared) : alone[0].ValueScenarios();
        bool sharedFitCovers = shared is null || table.FindOutside().Length == 0;
        if (setup.IsBook && setup.Alone.Length > 0)
            AddAlone(table);
        Estimate value = Sum([shared?.Value ?? default, .. alone.Select(fit => fit.Value)]);
        double[] losses = table.Settle(risk.Position, value.Value);
        var tail = new LossTail(losses, risk.Level, setup.Scenarios.Groups);
        TailCheck check = Of(tail, losses, risk, options.Simulation.Seed, setup.InnerBlocks * Rows.Width, FitErrors);
        int outside = table.FindOutside().Length;
        RiskFigures result = setup.IsBook
            ? new BookRisk
            {
                Value = value,
                Check = check,
                Scenarios = table,
                ScenariosOutside = outside,
                Risk = risk,
                Options = options,
                Contracts = [],
                FittedAlone = alone.Count,
            }
            : new RiskResult
            {
                Value = value,
                Check = check,
                Scenarios = table,
                ScenariosOutside = outside,
                Risk = risk,
                Options = options,
                Exposure = ExposureProfile.Of(alone[0], run),
                FittedValue = alone[0].Fitted,
                Problem = rows[0].Problem,
                TestPaths = alone[0].TestPaths,
            };
        List<string> notices = [.. setup.IsBook ? [] : Slips.In(rows[0].Problem), .. alone.SelectMany(fit => fit.Notices())];
        notices.AddRange(RealWorldChecks.Notices(setup.Outer, setup.Grid));
        if (setup.SharedGrid is { IsRounded: true })
            notices.Add("The contracts' own dates are too many to simulate, so each was moved to a near date of the book's.");
        result = result with { OutsideAreSimulated = sharedFitCovers && alone.All(fit => fit.OutsideAreSimulated) };
        result = result.Completed(tail, notices.Distinct(), run);
        return result is BookRisk book ? book with { Contracts = Allocate(rows, book.ExpectedShortfall) } : result;
    }

    /// <summary>A book's table, with the market's state and the rows that share a fit.</summary>
    private ScenarioLosses ValueShared()
    {
        static MarketRow[] FactorsOf(MarketSimulator market) =>
            [.. market.Factors.Prepend(new MarketRow("variance", market.Variance)).Where(factor => factor.Row.Count > 0)];
        (MarketSimulator Market, BookState? State) Create() => (setup.Outer.CreateSimulator(setup.Grid), shared?.CreateState());
        MarketSimulator first = Create().Market;
        var table = new ScenarioLosses(setup.Scenarios.Count, first, FactorsOf(first).Select(row => row.Name), splitsPaid: false);
        run.Workers.For(setup.Scenarios.Blocks, Create, (block, own) =>
        {
            setup.Scenarios.Follow(own.Market, setup.Grid, block, date => own.State?.Observe(own.Market, date));
            table.WriteMarket(block, own.Market);
            foreach ((int entry, MarketRow factor) in FactorsOf(own.Market).Index())
                table.Write<float>(table.Columns[table.FirstState + entry], block, factor.Row[0]);
            shared?.Appraise(own.State!, table, block);
        });
        return table;
    }

    /// <summary>Each row has dates of its own, so all read the scenarios from one record.</summary>
    private void AddAlone(ScenarioLosses table)
    {
        var world = new RealWorld { Recorded = setup.Outer.File ?? setup.Scenarios.Record(setup.Grid, run.Workers) };
        using Run.Clock clock = run.Time("own_fits");
        Action report = run.Begin("Fitting contracts alone", setup.Alone.Length);
        var quiet = new Run(run.Workers, progress: null) { MaxHours = run.MaxHours, StopsOnDivergence = true };
        foreach ((RiskRow row, Setup own) in setup.Alone)
        {
            double horizon = Math.Min(risk.Horizon, own.Dates[^1]);
            OuterMarket outer = RealWorldChecks.Join(setup.Outer.Pricing, world, horizon, setup.Grid);
            var scenarios = new OuterScenarios(outer, own.Options.Simulation.Seed, risk.Level, null, affordable: 0, setup.Grid);
            alone.Add(row.Guard(() => new OwnFit(setup, (row, own), scenarios, quiet)));
            table.Add(row.Guard(alone[^1].ValueScenarios), row.Weight);
            report();
        }
    }

    private Estimate[] FitErrors(Stratum[] strata)
    {
        int[] scenarios = Array.ConvertAll(strata, stratum => stratum.Scenario);
        weights = Array.ConvertAll(strata, stratum => stratum.Weight);
        Estimate[] errors = shared?.FitErrors(scenarios) ?? new Estimate[strata.Length];
        using Run.Clock? clock = setup.IsBook ? run.Time("tail_check") : null;
        Action? report = setup.IsBook && alone.Count > 0 ? run.Begin("Checking contracts alone", alone.Count) : null;
        foreach (OwnFit fit in alone)
        {
            errors = [.. errors.Zip(fit.FitErrors(scenarios), (sum, error) => Sum(sum, error))];
            report?.Invoke();
        }

        return errors;
    }

    /// <summary>
    /// A row's part is its mean loss in the book's tail. The checked scenarios only sample that, so the row's loss is regressed
    /// on the book's, whose mean is the shortfall. The slopes add up to 1, and so the parts to the whole.
    /// </summary>
    private ContractRisk[] Allocate(IReadOnlyList<RiskRow> rows, Estimate shortfall)
    {
        double sign = ScenarioLosses.SignOf(risk.Position);
        double Loss(RiskRow row, int check) => sign * row.Weight * (row.Worths[check] - row.Today.Value);
        double Mean(Func<int, double> figure) => weights.Select((weight, check) => weight * figure(check)).Sum();
        double[] totals = [.. weights.Select((_, check) => rows.Sum(row => Loss(row, check)))];
        double sampled = Mean(check => totals[check]);
        double variance = Mean(check => Math.Pow(totals[check] - sampled, 2));
        return [.. rows.Select(row =>
        {
            double mean = Mean(check => Loss(row, check));
            double covariance = Mean(check => (Loss(row, check) - mean) * (totals[check] - sampled));
            double slope = variance > 0 ? covariance / variance : 1.0 / rows.Count;
            double Residual(int check) => Loss(row, check) - mean - (slope * (totals[check] - sampled));
            double error = Math.Sqrt(Mean(check => weights[check] * Math.Pow(Residual(check), 2)));
            Estimate today = Times(row.Weight, row.Today);
            Estimate part = Sum(new(mean - (slope * sampled), error), Times(slope, shortfall), today with { Value = 0 });
            return new ContractRisk(row.Id, row.Weight, today, part);
        })];
    }
}
