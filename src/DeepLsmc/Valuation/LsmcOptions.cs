using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers.Control;

namespace DeepLsmc.Valuation;

/// <summary>How a problem is solved. Every default follows from the problem's shape.</summary>
public sealed record LsmcOptions
{
    /// <summary>
    /// Fits the continuation values. When null, the problem's <see cref="Problem.DefaultEstimator"/>. A formula contract or a
    /// scenario file then gets the network instead, if it compares several named assets or its paths have a memory.
    /// </summary>
    public Estimator? Estimator { get; init; }

    /// <summary>
    /// The estimator's inputs. When null, a network gets signatures if variance or mortality is random or the price has
    /// a memory, the hedging network and a shaped sieve get <see cref="StateFeatures"/>, and everything else
    /// <see cref="MoneynessFeatures"/>.
    /// </summary>
    public FeatureMap? Features { get; init; }

    /// <summary>The paths.</summary>
    public SimulationOptions Simulation { get; init; } = new();

    /// <summary>The backward loop and the fee search.</summary>
    public SolverOptions Solver { get; init; } = new();

    /// <summary>The most threads to use. Results do not depend on it.</summary>
    public int Threads { get; init => field = Require.Count(value, 1, 4096); } = Environment.ProcessorCount;

    /// <summary>Where a network trains.</summary>
    public Device Device { get; init; }
}

/// <summary>The paths of a valuation. Counts are rounded up to whole blocks of 256.</summary>
public sealed record SimulationOptions
{
    private const int MostPaths = 2_000_000_000;

    /// <summary>Paths to learn the policy on. They are all held in memory. When null, chosen from the number of dates.</summary>
    public int? TrainingPaths { get; init => field = Require.Count(value, 1, MostPaths); }

    /// <summary>Independent paths to value it on. They are streamed. When null, chosen from the number of dates.</summary>
    public int? TestPaths { get; init => field = Require.Count(value, 1, MostPaths); }

    /// <summary>Fixes every random number.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The market's steps from one date to the next. When null, as many as its scheme needs.</summary>
    public int? StepsPerDate { get; init => field = Require.Count(value, 1, 10_000); }

    /// <summary>How the test paths are drawn. Training paths are always independent.</summary>
    public PathSampling Sampling { get; init; }

    /// <summary>Paths along which a nested or a control problem's upper bound is taken. When null, chosen from the work that a path takes.</summary>
    public int? OuterPaths { get; init => field = Require.Count(value, 1, 1 << 24); }

    /// <summary>Paths that branch off each outer path on each date. When null, 256.</summary>
    public int? InnerPaths { get; init => field = Require.Count(value, 1, 1 << 24); }
}

/// <summary>When the fee search trains a new policy.</summary>
public enum Retraining
{
    /// <summary>Only while the fee moves away from the one that was trained at.</summary>
    Auto,

    /// <summary>At every step of the bisection, as Li and Lyu do.</summary>
    Always,
}

/// <summary>How the upper bound of a stopping problem is found.</summary>
public enum UpperBoundMethod
{
    /// <summary>By the fitted martingale; for a price with up to 64 dates and a gap above 0.3%, by nested simulation too.</summary>
    Auto,

    /// <summary>By the fitted martingale, on the test paths, at no extra cost.</summary>
    Martingale,

    /// <summary>By Andersen and Broadie's nested simulation. Its cost grows with the square of the dates.</summary>
    Nested,
}

/// <summary>Settings of the backward loop and the fee search.</summary>
public sealed record SolverOptions
{
    internal const double DefaultMaxHours = 2;

    /// <summary>Whether the fitted martingale is taken off the regression's targets. Pricing uses it either way.</summary>
    public bool Martingale { get; init; } = true;

    /// <summary>When the fee search trains a new policy.</summary>
    public Retraining Retrain { get; init; }

    /// <summary>How the upper bound of a stopping problem is found.</summary>
    public UpperBoundMethod UpperBound { get; init; }

    /// <summary>Where a control problem's training states come from. When null, the problem chooses.</summary>
    public StateSampling? Sampling { get; init; }

    /// <summary>Which function a control solver fits. When null, <see cref="Regress.Now"/>.</summary>
    public Regress? Regress { get; init; }

    /// <summary>Which values it is fitted to. When null, <see cref="ValueUpdate.Surface"/>.</summary>
    public ValueUpdate? Update { get; init; }

    /// <summary>The upper end of a control problem's first state in training, in that state's unit. When null, the problem chooses.</summary>
    public double? Truncation { get; init => field = value is { } given ? Require.Amount(given) : null; }

    /// <summary>Names one of the problem's rules for drawing training states.</summary>
    public string? Randomisation { get; init; }

    /// <summary>The number of trainings under forward sampling. Each after the first follows the last one's policy. When null, the problem chooses.</summary>
    public int? Passes { get; init => field = Require.Count(value, 1, 20); }

    /// <summary>The width of the bracket at which the fee search ends: 1e-4 is one basis point.</summary>
    public double Tolerance { get; init => field = Require.Between(value, 1e-8, 1e-2); } = 1e-6;

    /// <summary>A training that is expected to take more hours than this is refused before it starts. When null, 2.</summary>
    public double? MaxHours { get; init => field = value is { } hours ? Require.Positive(hours, 1e6) : null; }
}
