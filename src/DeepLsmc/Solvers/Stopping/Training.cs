using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>Everything that determines a trained policy.</summary>
/// <param name="Plan">The problem.</param>
/// <param name="Estimator">Fits the continuation values.</param>
/// <param name="Features">Its inputs.</param>
/// <param name="FirstDraw">The random numbers of the first block.</param>
/// <param name="Blocks">The number of blocks of training paths.</param>
/// <param name="ControlledTargets">Whether the martingale is taken off the regression's targets.</param>
internal sealed record Training(
    PathPlan Plan, Estimator Estimator, FeatureMap Features, Draw FirstDraw, int Blocks, bool ControlledTargets)
{
    private const int ManyDates = 48;
    private const int MostWindows = 5;
    private const int FewestPeriods = 8;

    public required int MartingaleKnots { get; init; }

    /// <summary>Whether the first dates come so soon that paths from the spot alone would cover no other.</summary>
    public bool StartsEarly { get; init; }

    /// <summary>How far the log spots are spread at least, for a policy that will meet scenarios of another law.</summary>
    public double LeastReach { get; init; }

    public int Paths => Blocks * Rows.Width;

    /// <summary>Given paths are repeated to fill the last block.</summary>
    public int DistinctPaths => Math.Min(Paths, Plan.Problem.Market.FixedPaths?.Training ?? Paths);

    public int Inputs => Features.Count(Plan.Layout);

    public bool Hedges => Estimator.Response == Response.HedgedValue;

    /// <summary>The number of prices that the estimator hedges with.</summary>
    public int Moves => Hedges ? Plan.Layout.Underlyings : 0;

    /// <summary>Whether the estimator has any work.</summary>
    public bool Fits => Plan.CanStop(1) || Hedges;

    /// <summary>Whether neighbouring dates are likely to be much alike.</summary>
    public bool HasManyDates => Plan.LastDate >= ManyDates;

    /// <summary>
    /// The periods whose paths are kept at a time. Each further window simulates again from time 0, and changes no result.
    /// </summary>
    public int Window => Enumerable.Range(1, MostWindows)
        .Select(windows => (Plan.LastDate + windows - 1) / windows)
        .Where(periods => periods == Plan.LastDate || periods >= FewestPeriods)
        .MinBy(periods => Math.Max(Bytes(threads: 0, periods), ComfortableBytes));

    /// <summary>A training that needs more memory than this keeps its paths in windows.</summary>
    public double ComfortableBytes { get; init; } = 1.45e9;

    /// <summary>About how much memory the training takes.</summary>
    public double Bytes(int threads) => Bytes(threads, Window);

    /// <summary>
    /// The problems that the blocks simulate in turn. A hedge, and the rules of very early dates, must be learnt around the spot
    /// too, so their paths start spread out.
    /// </summary>
    public IReadOnlyList<PathPlan> Starts()
    {
        if (!Hedges && !StartsEarly)
            return LeastReach > 0 ? Plan.Spread(LeastReach) : [Plan];
        double reach = (Hedges ? 0.5 : 0.15) * Math.Min(Plan.Problem.Market.Deviations(Plan.Grid.Horizon)[0], 1);
        return Plan.Spread(Math.Max(reach, LeastReach));
    }

    /// <summary>Null if there is nothing to fit.</summary>
    /// <exception cref="InvalidInputException">The estimator cannot serve the features or the market.</exception>
    public RightsFitter? StartFitter(Run run)
    {
        Plan.CheckMeasure(Hedges);
        if (Fits)
            Plan.Problem.Market.RequireTrainingPaths();
        if (Hedges && !Features.HoldsPrices)
        {
            throw new InvalidInputException(
                "estimator.features",
                "must be state or signature for the hedging network, which is differentiated in the prices.");
        }

        FitContext context = run.Context(Inputs, FirstDraw.Seed) with
        {
            Moves = Moves,
            Gradual = ControlledTargets && !Hedges && HasManyDates,
            Fits = Estimator is NetworkEstimator ? OpenDates() : Plan.LastDate,
            SignDecides = ControlledTargets && Estimator.Response == Response.TimeValue,
        };
        var work = new Workload(Fits ? Estimator.BasisFor(context, Paths) : null, Inputs, Paths, Plan.LastDate)
        {
            InputsKey = Features is SignatureFeatures ? "estimator.signature_level" : null,
        };
        work.Check(run);
        if (!Fits)
            return null;
        return new RightsFitter(StartFitter(context), Plan.Layout.Rights == Rights.Both && !Hedges ? StartFitter(context) : null);
    }

    private double Bytes(int threads, int periods)
    {
        int dates = Plan.Grid.Dates.Count;
        long pathRows = (long)PathBlock.Room(dates, periods) * Plan.Layout.RowsPerDate;
        long sampleRows = Plan.Layout.RowsPerDate + 8;
        long memoryRows = (long)BackwardFeatures.SavedDates(periods) * Features.MemoryRows(Plan.Layout);
        long featureRows = Fits ? (2L * Inputs) + memoryRows : 0;
        double blockBytes = Rows.Bytes(pathRows + sampleRows + featureRows);
        return (blockBytes * (Blocks + threads)) + (Fits ? Estimator.Bytes(Inputs, Paths, dates) : 0);
    }

    /// <summary>About how many dates have a decision. Where the contract says so path by path, one block tells.</summary>
    private int OpenDates()
    {
        if (Plan.Layout.Rights == Rights.Positive)
            return Plan.LastDate;
        PathBlock paths = Plan.Allocate(1)[0];
        Plan.CreateSimulator().Simulate(FirstDraw, paths);
        return Enumerable.Range(0, Plan.LastDate)
            .Count(date => Plan.Parties.Any(party => paths.Open(date, party).ContainsAnyExcept(0f)));
    }

    private IFitter StartFitter(FitContext context) =>
        Estimator is not { Transform: ResponseTransform.None, Correction: null or BiasCorrection.None }
            ? new SurfaceFitter(Estimator, context)
        : Estimator.FitsApart && Plan.Layout.Rights != Rights.Positive ? new SplitFitter(Estimator.Start(context))
        : Estimator.Start(context);
}
