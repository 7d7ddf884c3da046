using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>Chooses the solver of a control problem that has no decision, and so can be restated as one of stopping.</summary>
internal static class Restatement
{
    /// <summary>Only the stopping solver follows lapses and learns a hedge, which real-world paths need.</summary>
    public static Problem ForTraining(Problem problem, LsmcOptions options)
    {
        bool hedged = options.Estimator?.Response == Response.HedgedValue
            || problem.Deal?.Market.PathMeasure() == Measure.RealWorld;
        bool lapses = problem.Deal?.Contract is Gmwb { Lapse: not null } or Glwb { Lapse: not null };
        return hedged || lapses ? problem.AsStopping ?? problem : problem;
    }

    /// <summary>A trained policy keeps its solver, whatever estimator the options name. Null if nothing has to change.</summary>
    public static (Problem Problem, LsmcOptions Options)? ForPolicy(Problem problem, LsmcOptions options, Policy policy) =>
        (problem, policy) switch
        {
            (ControlProblem { AsStopping: { } restated }, StoppingPolicy) => (restated, options),
            (StoppingProblem { Deal: var deal }, ControlPolicy) when deal.Contract.Stated is not StoppingContract =>
                (deal.Contract.Stated.On(deal with { Contract = deal.Contract.Stated }),
                    options with { Estimator = null, Features = null }),
            _ => null,
        };
}
