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
internal sealed record Training(PathPlan Plan, Estimator Estimator, FeatureMap Features, Draw FirstDraw, int Blocks, bool ControlledTargets)
{
    public int Paths => Blocks * Rows.Width;

    public int Inputs => Features.Count(Plan.Layout);

    public bool Decides => Plan.CanStop(1);

    /// <summary>Null if there is nothing to fit.</summary>
    public IFitter? StartFitter(Run run) => Decides ? Estimator.Start(new FitContext(Inputs, FirstDraw.Seed, run.Workers)) : null;
}
