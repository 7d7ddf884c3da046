using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// The rows in which nobody decides, valued at the horizon as one. Their total on each path, less fitted martingales, is
/// regressed on the <see cref="BookState"/>. A spline in each leading input takes up what the others left. Creating one fits it.
/// </summary>
internal sealed class SharedFit
{
    private readonly RiskSetup setup;
    private readonly BookPass pass;
    private readonly BookState layout;
    private readonly Run run;

    // By row, the fund today, which the totals leave out; and its sum over the book.
    private readonly double[] funds;
    private readonly double fund;
    private readonly float[] hedge;
    private readonly List<(int Lead, SplineFunction Spline)> splines = [];

    public SharedFit(RiskSetup setup, Run run)
    {
        (this.setup, this.run, pass) = (setup, run, new BookPass(setup, run));
        layout = CreateState();
        funds = new double[setup.Shared.Length];
        Value = run.Time("pricing", ValueToday);
        fund = setup.Shared.Zip(funds, (row, own) => row.Weight * own).Sum();

        // The paths follow the scenarios' law from spread spots.
        using Run.Clock clock = run.Time("value_fit");
        double spot = setup.Outer.InitialPrices().Min();
        double reach = setup.Scenarios.Reach(setup.Grid);
        Market[] markets = [.. ((double[])[0, -1, 1, -0.5, 0.5]).Select(step =>
            setup.Outer.Shifted(new MarketShift(Spot: spot * (Math.Exp(step * reach) - 1))) ?? setup.Outer)];
        (Market, Draw)[] paths = [.. Enumerable.Range(0, Rows.BlocksFor(setup.Paths)).Select(block =>
            (markets[block % markets.Length], new Draw(Simulation.Seed, Purpose.Probe, block)))];
        Rows[] blocks = [.. pass.Follow("Fitting the book's value", paths)];
        hedge = FitHedge(blocks);
        for (int lead = 0; lead < layout.Leads; lead++)
        {
            if (FitSpline(blocks, lead) is { } spline)
                splines.Add((lead, spline));
        }
    }

    /// <summary>Today.</summary>
    public Estimate Value { get; }

    private SimulationOptions Simulation => setup.Shared[0].Options.Simulation;

    /// <summary>The inputs and the martingales need positive prices of assets.</summary>
    public static bool Takes(ContractProgram? program) =>
        program?.Setting.Market is { HasAssets: true, HasNegativePrices: false };

    public BookState CreateState() => new(setup, pass.Held);

    /// <summary>Writes what the rows have paid and are worth, on a block that the state has followed to the horizon.</summary>
    public void Appraise(BookState state, ScenarioLosses table, int block)
    {
        using var values = new Scratch(1);
        TensorPrimitives.Add(state.Rows[state.GainRow], (float)fund, values[0]);
        AddFit(state.Rows, values[0]);
        var outside = new byte[Rows.Width];
        for (int lead = 0; lead < layout.Leads; lead++)
        {
            (float low, float high) = splines[0].Spline.RangeOf(lead);
            for (int path = 0; path < Rows.Width; path++)
                outside[path] |= Convert.ToByte(state.Rows[lead][path] < low || state.Rows[lead][path] > high);
        }

        table.Write<float>(ScenarioLosses.Value, block, values[0]);
        table.Write<float>(ScenarioLosses.FundGain, block, state.Rows[state.GainRow]);
        table.Write<byte>(ScenarioLosses.Outside, block, outside);
    }

    /// <summary>Each scenario's value by inner paths, less its fitted value.</summary>
    public Estimate[] FitErrors(int[] scenarios)
    {
        using Run.Clock clock = run.Time("tail_check");
        int each = setup.InnerBlocks;
        (Market, Draw)[] paths = [.. Enumerable.Range(0, scenarios.Length * each).Select(block =>
            (setup.Outer, setup.Scenarios.Branch(scenarios[block / each], block) with { Sampling = PathSampling.Antithetic }))];
        foreach ((RiskRow row, double own) in setup.Shared.Zip(funds))
            row.Worths = [.. scenarios.Select(_ => own)];
        double[][] sums = [.. scenarios.Select(_ => new double[Rows.Width])];
        var residuals = new Rows(1);
        foreach ((int block, Rows rows) in pass.Follow("Checking the tail", paths).Index())
        {
            WriteResiduals(rows, residuals);
            Totals.Add(sums[block / each], residuals[0]);
        }

        return [.. sums.Select(byPath => LossTail.GroupMean(byPath, Stripe.Groups, sum => sum / each))];
    }

    /// <summary>The book's error counts here, and not each row's, so all take the same paths.</summary>
    private Estimate ValueToday()
    {
        run.Begin("Valuing the book today", 1);
        BookGrid grid = setup.SharedGrid!;
        int paths = Math.Clamp(Setup.PathsWithin(setup.Paths, 2, Rows.Width, 1 << 16), grid.FirstPaths, grid.MostPaths);
        grid = grid.Adapts ? grid with { FirstPaths = paths, MostPaths = paths, Adapts = false } : grid;
        var engine = new BookEngine(setup.Shared[0].Problem.Deal!, Simulation, grid, greeks: false, run.Workers);
        var total = new double[Stripe.Groups];
        foreach ((int Index, RiskRow Row)[] rows in setup.Shared.Index().Chunk(1024))
        {
            Holding[] holdings = [.. rows.Select(own => new Holding(own.Row.Program!(), own.Row.Weight))];
            BookValues values = engine.Value(holdings);
            foreach (((int index, RiskRow row), Holding holding, RowFigures figures) in rows.Zip(holdings, values.Rows))
            {
                row.Today = figures[Figure.Value] ?? throw new InvalidInputException($"{row.Place}: {figures.Message}");
                funds[index] = ((holding.Program as AccountProgram)?.Units(0) ?? 0) * setup.Outer.InitialPrices()[0];
            }

            TensorPrimitives.Add(total, values.Sums[BookSums.Figures].AsSpan(0, Stripe.Groups), total);
        }

        return RowFigures.MeanOf(total);
    }

    /// <summary>Beside a cubic in the first input, which takes up most of what the state explains.</summary>
    private float[] FitHedge(Rows[] blocks)
    {
        int count = layout.Controls + 4;
        var equations = new LeastSquares(blocks.Length * Rows.Width, count, (block, terms) =>
        {
            layout.ControlsOf(blocks[block]).CopyTo(terms);
            terms[layout.Controls].Fill(1);
            for (int row = layout.Controls + 1; row < count; row++)
                TensorPrimitives.Multiply(terms[row - 1], blocks[block][0], terms[row]);
            blocks[block][layout.TotalRow].CopyTo(terms[count]);
        }, run.Workers);
        return [.. equations.Solve().Take(layout.Controls).Select(units => (float)units)];
    }

    private SplineFunction? FitSpline(Rows[] blocks, int lead)
    {
        int inputs = layout.Inputs;
        var sample = new Sample(inputs, inputs + 1, blocks.Length * Rows.Width) { Bounded = true };
        sample.Collect(blocks.Length, (_, keep) => keep[0].Fill(1), (block, columns) =>
        {
            WriteInputs(blocks[block], lead, columns);
            WriteResiduals(blocks[block], columns.Slice(inputs, 1));
            TensorPrimitives.Divide(columns[inputs], blocks[block][layout.DiscountRow], columns[inputs]);
        }, run.Workers);
        FitContext context = run.Context(inputs, Simulation.Seed);
        return Overflow.OnDate(setup.HorizonDate, () => KnotChoice.Fit(sample, context, compares: true, optional: lead > 0));
    }

    /// <summary>The lead changes places with the first.</summary>
    private void WriteInputs(Rows block, int lead, Rows inputs)
    {
        block.Slice(0, layout.Inputs).CopyTo(inputs);
        block[0].CopyTo(inputs[lead]);
        block[lead].CopyTo(inputs[0]);
    }

    /// <summary>Adds the splines so far, discounted.</summary>
    private void AddFit(Rows block, Span<float> sums)
    {
        using var inputs = new Scratch(layout.Inputs);
        using var fitted = new Scratch(1);
        foreach ((int lead, SplineFunction spline) in splines)
        {
            WriteInputs(block, lead, inputs.Rows);
            spline.Predict(inputs.Rows, fitted[0]);
            TensorPrimitives.MultiplyAdd(fitted[0], block[layout.DiscountRow], sums, sums);
        }
    }

    /// <summary>The total, less the hedge's gain and the fit.</summary>
    private void WriteResiduals(Rows block, Rows output)
    {
        MatrixProduct.Multiply(hedge, layout.Controls, [], layout.ControlsOf(block), output);
        AddFit(block, output[0]);
        TensorPrimitives.Subtract(block[layout.TotalRow], output[0], output[0]);
    }
}
