using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Which value of the next date's states a control solver regresses.</summary>
public enum ValueUpdate
{
    /// <summary>The best reward plus fitted value (value iteration).</summary>
    Surface,

    /// <summary>What the fitted rules collect from there to the end (policy iteration). Its cost grows with the square of the dates.</summary>
    Realised,
}

/// <summary>Everything that determines a trained control policy.</summary>
/// <param name="Plan">The problem.</param>
/// <param name="Estimator">Fits the values.</param>
/// <param name="FirstDraw">The random numbers of the first block.</param>
/// <param name="Blocks">The number of blocks of training states on each date.</param>
/// <param name="Sampling">Where those come from.</param>
/// <param name="Regress">Which function is fitted.</param>
/// <param name="Update">Which values it is fitted to.</param>
/// <param name="ControlledTargets">Whether the martingale is taken off the regression's targets.</param>
internal sealed record ControlTraining(
    ControlPlan Plan, Estimator Estimator, Draw FirstDraw, int Blocks, StateSampling Sampling, Regress Regress, ValueUpdate Update, bool ControlledTargets)
{
    /// <summary>Streams of random numbers. A realised value from date d takes the stream <see cref="RolloutStream"/> + d.</summary>
    public const int SampleStream = 2, ForwardStream = 3, RolloutStream = 4;

    /// <summary>About how many points a search tries along each continuous control.</summary>
    private const int PointsPerControl = 30;

    private const int FewestGuideBlocks = 16;

    public const string Remedy = "Try more simulation.training_paths, or the default estimator and solver.";

    /// <summary>The number of trainings. Each after the first draws its states from the last one's policy.</summary>
    public int Passes { get; init; } = 1;

    /// <summary>
    /// A continuous control follows the fit's slopes, which the least noise spoils. So its targets are means over these
    /// nodes and all branches, where quadrature covers every shock. Empty where the targets are single random steps.
    /// </summary>
    public (double[] Node, double Weight)[] Nodes { get; } =
        ControlledTargets && Regress == Regress.Now && Update == ValueUpdate.Surface && Plan.Layout is { Controls: > 0 } layout && layout.Leading == layout.Shocks
            ? NormalQuadrature.Rule(layout.Shocks, layout.Shocks, layout.Shocks == 1 ? 7 : 5)
            : [];

    public int Paths => Blocks * Rows.Width;

    /// <summary>Where actions move only the mode, a training path is one of the market, and every mode is tried on it.</summary>
    public int StatesPerPath => Layout.Foresight == Foresight.Modes ? Plan.ModesByDate.Max(modes => modes.Length) : 1;

    /// <summary>Given paths are repeated to fill the last block.</summary>
    public int DistinctPaths => Math.Min(Paths / StatesPerPath, Plan.Drive?.Market.FixedPaths?.Training ?? Paths);

    /// <summary>Drawn states share the market's paths among the modes.</summary>
    public int MarketBlocks => Sampling == StateSampling.Forward
        ? Blocks
        : (int)Math.Ceiling((double)Blocks / Plan.ModesByDate.Max(modes => modes.Length));

    public ControlLayout Layout => Plan.Layout;

    // A guarantee's kink needs high orders. Where the value is smooth, they only add wild tails.
    public ControlForm Form { get; init; } = new(
        Plan.Layout.States, Plan.Layout.Width, Plan.Layout.Modes, Plan.Layout.Leading,
        Plan.Layout is { Controls: > 0 } or { Foresight: Foresight.Modes } ? 3 : 6, Regress, Estimator.Shaped)
    {
        Shocks = Plan.Layout.MarketShocks?.Select(shock => shock.Name).ToArray(),
        Revision = Plan.Layout.Revision,
        RareShocks = [.. Plan.Layout.MarketShocks?.Select(shock => shock.Rare) ?? []],
    };

    /// <summary>About how much memory the training takes.</summary>
    public double Bytes => (sizeof(double) * (double)Paths * (40 + ((Layout.Width + 1.0) * (4 + (Sampling == StateSampling.Forward ? Layout.LastDate : 0)))))
        + (Plan.Drive is { } drive ? MarketRecord.Bytes(drive, MarketBlocks) : 0)
        + Estimator.Bytes(Layout.Width, Paths, Layout.LastDate * Layout.Modes);

    /// <summary>A pass that only guides the next one's states. Where targets hold no noise, half as many do.</summary>
    public ControlTraining ForGuide() =>
        Nodes.Length > 0 ? this with { Blocks = Math.Max(Blocks / 2, Math.Min(Blocks, FewestGuideBlocks)) } : this;

    public SurfaceFitter StartFitter(Run run)
    {
        Plan.Drive?.Market.RequireTrainingPaths();
        if (Estimator.Response == Response.HedgedValue)
        {
            throw new InvalidInputException(
                "estimator.type",
                "cannot be hedging-network where decisions move the state: it learns a hedge, but no action. Of the contracts "
                + "with withdrawals, it takes only a gmwb with contract.withdrawals = \"static\". Use network.");
        }

        FitContext context = Context(run);
        double modes = Plan.ModesByDate.Average(reached => reached.Length);
        var work = new Workload(Estimator.BasisFor(context, (int)(Paths / modes)), Layout.Width, Paths, Layout.LastDate)
        {
            Modes = modes,
            Passes = Passes,
            Actions = ActionsPerState(),
            Continuous = Layout.Controls > 0,
            InBlocks = Plan.OwnModel() is not ScalarAdapter,
        };
        work.Check(run);
        return new SurfaceFitter(Estimator, context, Layout.UtilityExponent);
    }

    /// <summary>For the fits that serve as control variates. They hold no noise to correct for, and need no warm start.</summary>
    public SurfaceFitter StartNextValueFitter(Run run)
    {
        Estimator quick = Estimator is { FitsApart: true, Shaped: false } ? Estimator : Plan.Problem.DefaultEstimator();
        ResponseTransform transform = Estimator.Transform == ResponseTransform.None ? quick.Transform : Estimator.Transform;
        Estimator plain = quick with { Transform = transform, Correction = BiasCorrection.None };

        // A polynomial's cost grows with the square of its terms, and a control variate needs fewer.
        FitContext context = Context(run) with { Precise = plain is not PolynomialEstimator };
        return new SurfaceFitter(plain, context, Layout.UtilityExponent);
    }

    private FitContext Context(Run run) => run.Context(Layout.Width, FirstDraw.Seed) with
    {
        Precise = ControlledTargets,
        Gradual = ControlledTargets && Plan.Drive is not null,
        Capped = Layout.Controls > 0,
    };

    /// <summary>About how many fitted values the target of one training state takes.</summary>
    private double ActionsPerState()
    {
        double decisions = Update == ValueUpdate.Realised ? Layout.LastDate / 2.0 : 1;
        double points = Layout.Controls > 0 ? PointsPerControl * Layout.Controls : 1;
        double nodes = Regress == Regress.Later ? Continuation.Quadrature(Layout).Length : 1;
        return decisions * MeanChoices() * points * nodes;
    }

    /// <summary>Over the modes that are reached halfway through, at the initial continuous state.</summary>
    private double MeanChoices()
    {
        ControlModel model = Plan.OwnModel().Scalar;
        var start = new StateBlock(1, Layout.Width);
        start.Start(model);
        start.Date = Layout.LastDate / 2;
        if (start.Date == 0)
            return 1;
        return Plan.ModesByDate[start.Date - 1].Average(mode => model.Choices(start[0] with { Mode = mode }));
    }
}
