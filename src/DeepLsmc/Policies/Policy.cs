using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>A trained decision rule and martingale for every date. It never changes, and threads may share it.</summary>
public sealed class Policy
{
    internal Policy(
        IReadOnlyList<double> dates, PathLayout layout, FeatureMap features, double referenceAmount,
        IReadOnlyList<DateRule> rules, Provenance provenance) =>
        (Dates, Layout, Features, ReferenceAmount, Rules, Provenance) = (dates, layout, features, referenceAmount, rules, provenance);

    /// <summary>The time of each date in years, from 0 to the maturity.</summary>
    public IReadOnlyList<double> Dates { get; }

    /// <summary>The inputs of its fitted functions.</summary>
    public FeatureMap Features { get; }

    /// <summary>What it was trained on.</summary>
    public Provenance Provenance { get; }

    /// <summary>Whether the hedging network trained it, so that it gives <see cref="HedgeRatios(int, IReadOnlyList{double})"/>.</summary>
    public bool Hedges => Rules[0].Response == Response.HedgedValue;

    /// <summary>What a state lists: the price of each underlying in currency, then the factors, which have no unit.</summary>
    public IReadOnlyList<string> StateNames =>
    [
        .. Enumerable.Range(1, Layout.Underlyings).Select(row => row == 1 ? "price" : $"price_{row}"),
        .. Layout.Factors.Where(factor => factor.Role != FactorRole.Derived).Select(factor => factor.Name),
    ];

    internal PathLayout Layout { get; }

    /// <summary>The strike that prices are measured against.</summary>
    internal double ReferenceAmount { get; }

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

    /// <summary>The units of each underlying to hold from a date to the next. Trust it where training paths went on that date.</summary>
    /// <param name="date">An index into <see cref="Dates"/>, before the last.</param>
    /// <param name="state">A number for each of <see cref="StateNames"/>. For a max-call, prices run from the highest down.</param>
    /// <exception cref="InvalidInputException">The policy has no hedge, or its features need a whole path.</exception>
    public IReadOnlyList<double> HedgeRatios(int date, params IReadOnlyList<double> state)
    {
        if (!Hedges || Features is not StateFeatures)
            throw new InvalidInputException("Hedge ratios need a policy from the hedging network on state features.");
        Require.Count(date, 0, Rules.Count - 1, nameof(date));
        if (state.Count != StateNames.Count || !state.All(double.IsFinite))
            throw new InvalidInputException(nameof(state), $"must give a finite number for each of: {string.Join(", ", StateNames)}.");
        var inputs = new Rows(state.Count);
        for (int row = 0; row < state.Count; row++)
            inputs[row].Fill((float)(state[row] / (row < Layout.Underlyings ? ReferenceAmount : 1)));
        return HedgeRatios(date, inputs, inputs);
    }

    /// <summary>The hedge on the first path of a block.</summary>
    internal double[] HedgeRatios(int date, Rows prices, Rows inputs)
    {
        Rows moves = new(Layout.Underlyings), slope = new(1);
        return [.. Enumerable.Range(0, moves.Count).Select(underlying =>
        {
            moves.Clear();
            moves[underlying].Fill(1);
            Features.ToInputMoves(prices, moves);
            Rules[date].Continuation?.Differentiate(inputs, moves, slope[0]);
            return slope[0][0];
        })];
    }
}
