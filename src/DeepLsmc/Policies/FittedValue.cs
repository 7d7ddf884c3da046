using DeepLsmc.Estimators;
using DeepLsmc.Policies.Storage;

namespace DeepLsmc.Policies;

/// <summary>
/// A contract's value on each date as a function of its state, with the policy that earns it. It values new scenarios without
/// training again. It never changes, and threads may share it.
/// </summary>
public sealed class FittedValue
{
    internal FittedValue(Policy policy, IReadOnlyList<FittedFunction?> functions)
    {
        Policy = policy;
        Functions = functions;
    }

    /// <summary>The decisions, with the dates and the model that they were learnt on.</summary>
    public Policy Policy { get; }

    /// <summary>
    /// By date before the last, the value of going on over the contract's scale; null on date 0, and where no path was running.
    /// A control policy's fits cover every state, and so it has none.
    /// </summary>
    internal IReadOnlyList<FittedFunction?> Functions { get; }

    /// <summary>Opens what <see cref="Save"/> wrote.</summary>
    /// <param name="file">A zip archive.</param>
    /// <param name="restore">As for <see cref="Policy.Load"/>.</param>
    /// <exception cref="InvalidInputException">The file is missing, damaged, or of a newer format.</exception>
    public static FittedValue Load(string file, Func<string, Weights, FittedFunction?>? restore = null) =>
        ValueArchive.Read(file, restore);

    /// <summary>Checks that <see cref="Save"/> could write there. Call it before long work.</summary>
    /// <exception cref="InvalidInputException">It is no .zip file, cannot be written, or holds something else.</exception>
    public static void CheckDestination(string file) => ValueArchive.CheckDestination(file);

    /// <summary>Writes one zip archive. A fitted value that is already there stays whole until the new one is.</summary>
    /// <exception cref="InvalidInputException">As <see cref="CheckDestination"/>.</exception>
    public void Save(string file) => ValueArchive.Write(this, file);
}
