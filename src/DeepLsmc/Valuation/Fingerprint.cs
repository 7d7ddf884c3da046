using System.Security.Cryptography;
using System.Text;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

internal static class Fingerprint
{
    /// <summary>Every key that was set, with its value as JSON text.</summary>
    public static SortedDictionary<string, string> Keys(Problem problem, LsmcOptions options) => Provenance.Describe(
    [
        .. problem.Parts, ("estimator", options.Estimator ?? problem.DefaultEstimator()), ("features", options.Features),
        ("solver", options.Solver), ("simulation", options.Simulation),
    ]);

    /// <summary>A hash of all that determines a result. The builds of the code are part of it, as another may give other figures.</summary>
    public static string Of(string verb, Problem problem, LsmcOptions options)
    {
        IEnumerable<Guid> builds = problem.Parts.Select(part => part.Part).Append(options.Estimator).Append(options).OfType<object>()
            .Select(part => part.GetType().Module.ModuleVersionId);
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(
            $"{verb} {options.Device} {string.Join(' ', builds)} {string.Join('\n', Keys(problem, options))}")));
    }
}
