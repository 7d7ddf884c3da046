using DeepLsmc.Estimators;
using DeepLsmc.Features;

namespace DeepLsmc.Policies;

/// <summary>A trained decision rule and martingale for every date. It never changes, and threads may share it.</summary>
public sealed class Policy
{
    internal Policy(
        IReadOnlyList<double> dates, PathLayout layout, FeatureMap features, IReadOnlyList<DateRule> rules, Provenance provenance) =>
        (Dates, Layout, Features, Rules, Provenance) = (dates, layout, features, rules, provenance);

    /// <summary>The time of each date in years, from 0 to the maturity.</summary>
    public IReadOnlyList<double> Dates { get; }

    /// <summary>The inputs of its fitted functions.</summary>
    public FeatureMap Features { get; }

    /// <summary>What it was trained on.</summary>
    public Provenance Provenance { get; }

    internal PathLayout Layout { get; }

    /// <summary>One for each date but the last.</summary>
    internal IReadOnlyList<DateRule> Rules { get; }

    /// <summary>Opens a saved policy.</summary>
    /// <param name="folder">What <see cref="Save"/> wrote.</param>
    /// <param name="restore">Rebuilds the functions of your own estimator from their kind and weights.</param>
    /// <exception cref="InvalidInputException">The folder is missing, damaged, or of a newer format.</exception>
    public static Policy Load(string folder, Func<string, Weights, FittedFunction?>? restore = null) =>
        PolicyReader.Read(folder, restore);

    /// <summary>Checks that <see cref="Save"/> could write there. Call it before a long training.</summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, or holds something other than a policy.</exception>
    public static void CheckDestination(string folder) => PolicyWriter.CheckDestination(folder);

    /// <summary>Writes the policy as a folder. A policy that is already there stays whole until the new one is.</summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, or holds something other than a policy.</exception>
    public void Save(string folder) => PolicyWriter.Write(this, folder);
}
