using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// Greeks by differences on common random numbers. The policy stays frozen: near the best policy, the value does not change
/// with it to first order. The choice at time 0 stays frozen too, so that no bump crosses the kink between stopping and going on.
/// </summary>
internal sealed class GreekSolver
{
    // Single precision leaves about this share of a price in doubt.
    private const double Rounding = 1e-7;

    // First derivatives hold little noise, so all but the spot's take a share of the paths.
    private const double PathShare = 0.5;

    // A pilot on the first share of those tells how few leave a negligible noise. They are no fewer than the second.
    private const double PilotShare = 1.0 / 16;
    private const double LeastShare = 0.25;

    // Within this share of the first bump, a policy cannot place the boundary.
    private const double BoundaryBlur = 0.125;

    private static readonly BumpedInput Spot = new(InputKind.Spot);

    private readonly Deal deal;
    private readonly Setup setup;
    private readonly StepProbe? probe;
    private readonly Policy policy;
    private readonly Run run;
    private readonly Dictionary<(BumpedInput? Input, double Shift, Resolution Resolution), PolicyValue?> values = [];
    private readonly Dictionary<BumpedInput, double> pathShares = new() { [Spot] = 1 };
    private readonly PolicyValue centre;
    private readonly bool onBoundary;

    private GreekSolver(Deal deal, LsmcOptions options, Policy policy, Run run)
    {
        this.policy = policy;
        this.run = run;
        setup = Setup.Of(deal.Problem, options).For(policy);
        this.deal = setup.Problem.Deal!;
        probe = StepProbe.For(setup);
        centre = Value(Spot, 0, setup.Resolution)!;
        onBoundary = IsOnBoundary();
    }

    private int Assets => deal.Market.InitialPrices().Count;

    public static Greeks Solve(Deal deal, LsmcOptions options, Policy policy, Run run)
    {
        Greek[] all = Greek.Of(deal);
        if (all.Length == 0)
            return Greeks.Of([], deal.Problem.FundUnits);
        var solver = new GreekSolver(deal, options, policy, run);
        string[] notices = solver.onBoundary
            ? ["The spot is too close to the exercise boundary to tell on which side it lies. The Greeks' errors cover both."]
            : [];
        return Greeks.Of(Array.ConvertAll(all, solver.Measure), deal.Problem.FundUnits) with { Notices = notices };
    }

    /// <summary>The slopes in all the assets add up to that in all at once, so assets that are alike share it equally.</summary>
    private Estimate? Measure(Greek greek)
    {
        (BumpedInput input, int derivative) = greek;
        if (input.Asset is null || !deal.Market.HasAlikeAssets || !deal.Contract.TreatsAssetsAlike)
            return Measure(input, derivative);
        return Measure(input with { Asset = null }, derivative) is var (value, error)
            ? new(value / Assets, error / Assets)
            : null;
    }

    private Estimate? Measure(BumpedInput input, int derivative)
    {
        Estimate? Branch(bool stops) => stops ? OfStopping(input, derivative) : OfGoingOn(input, derivative);
        Estimate? greek = Branch(centre.StopsAtOnce);
        if (!onBoundary || greek is not { } chosen || Branch(!centre.StopsAtOnce) is not { } other)
            return greek;
        return chosen with { StandardError = double.Hypot(chosen.StandardError, (other.Value - chosen.Value) / 2) };
    }

    private Estimate? OfStopping(BumpedInput input, int derivative)
    {
        Replicates? Payoff(double shift) =>
            input.Shift(deal, shift)?.Problem is StoppingProblem { PayoffAtStart: { } payoff }
                ? Replicates.Certain(payoff)
                : null;

        // The payoff is exact, so a tiny bump will do.
        return Differentiation.Of(Payoff, derivative, FirstBump(input) / 64, rounding: 0)?.Estimate;
    }

    private Estimate? OfGoingOn(BumpedInput input, int derivative)
    {
        if (Differentiate(input, derivative) is not { } found)
            return null;
        double bias = BiasOfDates(input, found) + BiasOfSteps(input, found.Stencil);
        return found.Estimate with { StandardError = double.Hypot(found.Estimate.StandardError, bias) };
    }

    private double BiasOfSteps(BumpedInput input, Stencil stencil) =>
        probe is not null && stencil.Apply(Curve(input, probe.Resolution)) is { } probed
            ? BeyondNoise(probe.Bias(stencil.Apply(Curve(input, setup.Resolution))!.Estimate, probed.Estimate))
            : 0;

    /// <summary>
    /// For the spot, the derivative of the doubt about the dates' loss. The other inputs move the boundary, which a frozen policy
    /// does not follow. At a distance d from it the time value goes as d² and the loss as d, so the Greek misses the share
    /// loss/(2·time value) of itself.
    /// </summary>
    private double BiasOfDates(BumpedInput input, Differentiation found)
    {
        if (centre.AddedBack is not { } loss)
            return 0;
        double Slope(Func<AddedLoss, Replicates> part) => BeyondNoise(found.Stencil.Apply(shift =>
            Value(input, shift, PathsFor(input, setup.Resolution))?.AddedBack is { } added ? part(added) : null)?.Estimate);
        double ofDrift = loss.DriftShare * Slope(added => added.Size);
        if (input.Kind == InputKind.Spot)
            return Math.Max(Slope(added => added.Doubt), ofDrift);
        double timeValue = centre.GoingOn.Estimate.Value - (centre.Stopping ?? 0);
        double size = Math.Abs(loss.Size.Estimate.Value);
        return size == 0 ? 0 : Math.Max(Math.Abs(found.Value.Value) * size / Math.Max(2 * timeValue, size), ofDrift);
    }

    /// <summary>A bias is measured with more noise than the Greek holds, so only what stands out from that counts.</summary>
    private static double BeyondNoise(Estimate? bias) =>
        bias is var (size, noise) ? Math.Sqrt(Math.Max(0, (size * size) - (noise * noise))) : 0;

    private Differentiation? Differentiate(BumpedInput input, int derivative)
    {
        // Two bumps that were too large for the slope could agree on the curvature only by chance.
        double bump = derivative == 2 && Differentiate(input, 1) is { } slope ? Math.Abs(slope.Stencil.Bump) : FirstBump(input);
        return Differentiation.Of(
            Curve(input, setup.Resolution), derivative, bump, Rounding * Math.Abs(centre.GoingOn.Estimate.Value));
    }

    private ShiftedPrice Curve(BumpedInput input, Resolution resolution) =>
        shift => GoingOn(input, shift, PathsFor(input, resolution));

    private Resolution PathsFor(BumpedInput input, Resolution resolution)
    {
        if (!pathShares.TryGetValue(input, out double share))
            share = pathShares[input] = ShareOfPaths(input);
        return resolution with { PathShare = share * resolution.PathShare };
    }

    /// <summary>Paths that the user has asked for are not saved on.</summary>
    private double ShareOfPaths(BumpedInput input)
    {
        double most = input.Asset is null ? PathShare : PathShare / Assets;
        if (setup.Options.Simulation.TestPaths is not null)
            return most;
        Resolution few = setup.Resolution with { PathShare = PilotShare * most };
        Differentiation? pilot = Differentiation.Of(shift => GoingOn(input, shift, few), 1, FirstBump(input), rounding: 0);
        double needed = PilotShare * Math.Pow(pilot?.NoiseOverNegligible ?? 0, 2);
        return needed < 1 ? most * Math.Max(needed, LeastShare) : most;
    }

    /// <summary>
    /// Where the holder may stop at any time, going on bends at the boundary too, so spots beyond it are left out.
    /// </summary>
    private Replicates? GoingOn(BumpedInput input, double shift, Resolution resolution)
    {
        PolicyValue? value = input.Crosses(deal, shift) ? null : Value(input, shift, resolution);
        bool bends = input.Kind == InputKind.Spot && setup is StoppingSetup { Extrapolates: true };
        return bends && shift != 0 && value is { StopsAtOnce: true } ? null : value?.GoingOn;
    }

    private PolicyValue? Value(BumpedInput input, double shift, Resolution resolution)
    {
        var key = (shift == 0 ? null : (BumpedInput?)input, shift, resolution);
        if (values.TryGetValue(key, out PolicyValue? known))
            return known;
        Deal? shifted = input.Shift(deal, shift);
        return values[key] = shifted is null
            ? null
            : Setup.Of(shifted.Problem, setup.Options, Effort.Trial, resolution).Value(policy, run);
    }

    private bool IsOnBoundary()
    {
        if (centre.Stopping is not (> 0 and double payoff))
            return false;
        Estimate goingOn = centre.GoingOn.Estimate;
        if (!centre.StopsAtOnce)
            return goingOn.Value - payoff < 3 * goingOn.StandardError;
        double blur = BoundaryBlur * FirstBump(Spot);
        return ((double[])[blur, -blur]).Any(shift => Value(Spot, shift, setup.Resolution) is { StopsAtOnce: false });
    }

    private double FirstBump(BumpedInput input) => input.FirstBump(deal, setup.Dates);
}
