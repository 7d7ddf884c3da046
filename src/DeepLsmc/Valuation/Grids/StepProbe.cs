using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// A second grid of market steps, against which a figure's bias is measured. With a bias b·hᵖ, the figures on the two grids
/// differ by the bias times (h′/h)ᵖ − 1. A coarser grid is cheaper and magnifies the bias, so it is taken where there is one.
/// That law fails on very long steps, so steps longer than the default are compared with the default, or finer ones.
/// </summary>
/// <param name="Resolution">The second grid, on as many paths as a quarter of the work allows.</param>
/// <param name="BiasPerDifference">1/|(h′/h)ᵖ − 1|.</param>
internal sealed record StepProbe(Resolution Resolution, double BiasPerDifference)
{
    private const double Coarser = 0.25;
    private const double Finer = 4;
    private const double LeastRatio = 1.9;
    private const double ShareOfWork = 0.25;

    /// <summary>Null if the market's scheme is exact.</summary>
    public static StepProbe? For(Setup setup)
    {
        if (setup.Stepping is not { } steps)
            return null;
        Setup? coarser = setup.WithStepsScaled(Coarser);
        double overDefault = steps.MeanStep / DefaultStep(setup);
        Setup probe = overDefault < LeastRatio && coarser?.Stepping?.MeanStep >= LeastRatio * steps.MeanStep
            ? coarser!
            : setup.WithStepsScaled(Math.Max(Finer, Math.Round(overDefault))) ?? coarser ?? setup;
        double change = Math.Abs(steps.RelativeBias(probe.Stepping!.Value) - 1);
        double share = setup.Resolution.PathShare * ShareOfWork * setup.WorkPerPath / probe.WorkPerPath;
        return new StepProbe(probe.Resolution with { PathShare = share, Probe = true }, change > 0 ? 1 / change : 0);
    }

    /// <summary>The size of the bias, with the noise of its measurement, from independent figures on the two grids.</summary>
    public Estimate Bias(Estimate figure, Estimate probed) => new(
        BiasPerDifference * Math.Abs(probed.Value - figure.Value),
        BiasPerDifference * double.Hypot(probed.StandardError, figure.StandardError));

    private static double DefaultStep(Setup setup)
    {
        LsmcOptions options = setup.Options;
        if (options.Simulation.StepsPerDate is null)
            return double.PositiveInfinity;
        LsmcOptions open = options with { Simulation = options.Simulation with { StepsPerDate = null } };
        return Setup.Of(setup.Problem, open, Effort.Trial, setup.Resolution).Stepping?.MeanStep ?? double.PositiveInfinity;
    }
}
