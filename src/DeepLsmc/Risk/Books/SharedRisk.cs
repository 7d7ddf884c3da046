using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation.Books;

/// <summary>
/// The annuities of a book that have no choice, valued at the horizon as one. Their total on each path, less fitted martingales,
/// is regressed on the <see cref="BookState"/>. Inner paths from the tail's scenarios check that, and value each contract there.
/// </summary>
internal sealed class SharedRisk
{
    private readonly BookMember[] members;
    private readonly OuterScenarios scenarios;
    private readonly TimeGrid grid;
    private readonly int horizon;
    private readonly BookPass pass;
    private readonly Run run;

    // The unit of the fits.
    private readonly double size;
    private readonly float[] hedge = new float[BookControls.Count];
    private SplineFunction? function;

    public SharedRisk(BookRiskSetup setup, Run run)
    {
        members = setup.Shared;
        scenarios = setup.Scenarios;
        grid = setup.Grid;
        horizon = setup.HorizonDate;
        this.run = run;
        pass = new BookPass(setup, run);
        double funds = members.Sum(member => Math.Abs(member.Weight) * ((VariableAnnuity)member.Problem.Deal!.Contract).Size);
        size = funds > 0 ? funds : 1;
    }

    /// <summary>
    /// By contract, what one pays and is worth less its fund's gain: the mean over the tail given to <see cref="FitErrors"/>.
    /// </summary>
    public Estimate[] TailWorths { get; private set; } = [];

    public BookState CreateState(Market market) =>
        new(market, grid, horizon, scenarios.Market.InitialPrices()[0], pass.Leaving, pass.Released);

    /// <summary>On paths of the scenarios' law that start from spread spots.</summary>
    public void Fit(int blocks, long seed)
    {
        using Run.Clock clock = run.Time("value_fit");
        double spot = scenarios.Market.InitialPrices()[0];
        double reach = scenarios.Reach(grid);
        Market[] markets = [.. ((double[])[0, -1, 1, -0.5, 0.5]).Select(step =>
            scenarios.Market.Shifted(new MarketShift(Spot: spot * (Math.Exp(step * reach) - 1))) ?? scenarios.Market)];
        BookBlock[] paths = [.. Enumerable.Range(0, blocks).Select(block =>
            new BookBlock(markets[block % markets.Length], new Draw(seed, Purpose.Probe, block)))];

        // By block: the inputs, the response, the discount factor, and the martingales.
        int inputs = CreateState(scenarios.Market).Inputs;
        Rows[] rows = [.. paths.Select(_ => new Rows(inputs + 2 + BookControls.Count))];
        double[] totals = pass.Follow(
            "Fitting the book's value", paths,
            (block, controls) => controls.CopyTo(rows[block].Slice(inputs + 2, controls.Count)));
        run.Workers.For(blocks, () => new BookState?[markets.Length], (block, states) =>
        {
            BookState state = states[block % markets.Length] ??= CreateState(paths[block].Market);
            state.Follow(paths[block].Draw);
            state.Describe(rows[block]);
            state.Market.Discount.CopyTo(rows[block][inputs + 1]);
            for (int path = 0; path < Rows.Width; path++)
                rows[block][inputs][path] = (float)(totals[(block * Rows.Width) + path] / size);
        });
        FitHedge(rows, inputs);
        FitValue(rows, inputs, seed);
    }

    /// <summary>Writes what the contracts have paid and are worth on the block that the state has followed.</summary>
    /// <param name="state">At the horizon.</param>
    /// <param name="worths">Gets the amounts, for as many paths as it is long.</param>
    /// <param name="outside">Gets 1 where the price lies outside the fitted range.</param>
    public void Appraise(BookState state, Span<double> worths, Span<double> outside)
    {
        using var inputs = new Scratch(state.Inputs);
        using var fitted = new Scratch(1);
        state.Describe(inputs.Rows);
        function!.Predict(inputs.Rows, fitted[0]);
        (float low, float high) = function.RangeOf(0);
        for (int path = 0; path < worths.Length; path++)
        {
            worths[path] = state.Fund[path] + (size * state.Market.Discount[path] * fitted[0][path]);
            outside[path] = inputs[0][path] < low || inputs[0][path] > high ? 1 : 0;
        }
    }

    /// <summary>Each scenario's value by so many blocks of inner paths, less its fitted value.</summary>
    public Estimate[] FitErrors(Stratum[] strata, int blocks)
    {
        using Run.Clock clock = run.Time("tail_check");
        BookBlock[] paths = [.. Enumerable.Range(0, strata.Length * blocks).Select(block => new BookBlock(
            scenarios.Market,
            scenarios.Branch(strata[block / blocks].Scenario, block) with { Sampling = PathSampling.Antithetic },
            strata[block / blocks].Weight / blocks))];
        var gains = new Rows(paths.Length);
        double[][] worths = [.. members.Select(_ => new double[Stripe.Groups])];
        double[] totals = pass.Follow(
            "Checking the tail", paths, (block, controls) => Hedge(controls, gains.Slice(block, 1)), worths);
        var tailGains = new double[Stripe.Groups];
        for (int path = 0; path < totals.Length; path++)
        {
            double gain = gains[path / Rows.Width][path % Rows.Width];
            totals[path] -= size * gain;
            tailGains[path % Stripe.Groups] += paths[path / Rows.Width].Weight * gain;
        }

        TailWorths = [.. worths.Select(worth => Controlled(worth, tailGains))];
        var errors = new Estimate[strata.Length];
        run.Workers.For(strata.Length, () => CreateState(scenarios.Market), (check, state) =>
        {
            (int block, int path) = Math.DivRem(strata[check].Scenario, Rows.Width);
            var fitted = new double[Rows.Width];
            state.Follow(scenarios.Draw(block));
            Appraise(state, fitted, new double[Rows.Width]);
            ReadOnlySpan<double> inner = totals.AsSpan(check * blocks * Rows.Width, blocks * Rows.Width);
            errors[check] = LossTail.GroupMean(inner, Stripe.Groups, total => state.Fund[path] + total - fitted[path]);
        });
        return errors;
    }

    /// <summary>The mean of independent figures, less their regression on a control whose mean is zero.</summary>
    private static Estimate Controlled(double[] figures, double[] control)
    {
        double[] centred = [.. control];
        TensorPrimitives.Subtract(centred, control.Average(), centred);
        double squares = TensorPrimitives.SumOfSquares<double>(centred);
        double slope = squares > 0 ? TensorPrimitives.Dot<double>(figures, centred) / squares : 0;
        return new Replicates([.. figures.Zip(control, (figure, gain) => figure - (slope * gain))]).Estimate;
    }

    private void Hedge(Rows controls, Rows gains) => MatrixProduct.Multiply(hedge, BookControls.Count, [], controls, gains);

    /// <summary>Beside a cubic in the first input, which takes up most of what the state explains.</summary>
    private void FitHedge(Rows[] rows, int inputs)
    {
        const int Powers = 4;
        const int Terms = BookControls.Count + Powers;
        var equations = new LeastSquares(rows.Length * Rows.Width, Terms, (block, terms) =>
        {
            rows[block].Slice(inputs + 2, BookControls.Count).CopyTo(terms);
            terms[BookControls.Count].Fill(1);
            for (int row = BookControls.Count + 1; row < Terms; row++)
                TensorPrimitives.Multiply(terms[row - 1], rows[block][0], terms[row]);
            rows[block][inputs].CopyTo(terms[Terms]);
        }, run.Workers);
        TensorPrimitives.ConvertTruncating<double, float>(equations.Solve().AsSpan(0, BookControls.Count), hedge);
    }

    private void FitValue(Rows[] rows, int inputs, long seed)
    {
        var sample = new Sample(inputs, inputs + 1, rows.Length * Rows.Width) { Bounded = true };
        sample.Collect(
            rows.Length,
            (_, keep) => keep[0].Fill(1),
            (block, columns) =>
            {
                rows[block].Slice(0, inputs).CopyTo(columns);
                Hedge(rows[block].Slice(inputs + 2, BookControls.Count), columns.Slice(inputs, 1));
                TensorPrimitives.Subtract(rows[block][inputs], columns[inputs], columns[inputs]);
                TensorPrimitives.Divide(columns[inputs], rows[block][inputs + 1], columns[inputs]);
            },
            run.Workers);
        function = Overflow.OnDate(horizon, () => KnotChoice.Fit(sample, run.Context(inputs, seed), compares: true));
    }
}
