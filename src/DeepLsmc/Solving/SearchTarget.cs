using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>The price that a search is to meet.</summary>
internal static class SearchTarget
{
    /// <summary>Null if the contract has none.</summary>
    public static double? PremiumOf(Problem problem) => (problem.Deal?.Contract as IFeeContract)?.Premium;

    /// <summary>The given target, or else the premium.</summary>
    /// <exception cref="InvalidInputException">It is no number, or there is no premium that stays put.</exception>
    public static double Checked(double? target, Unknown unknown, SearchLadder? ladder)
    {
        if (target is { } given && !double.IsFinite(given))
            throw new InvalidInputException("target", Invariant($"must be a finite number, but is {given}."));
        double? premium = PremiumOf(unknown.Problem);
        if (target is null && ladder is not null && PremiumOf(unknown.At(ladder.Rungs[ladder.Start == 0 ? 1 : 0])) != premium)
            throw new InvalidInputException("target", $"is missing. It cannot be the premium, which {unknown.Key} changes.");
        return target ?? premium
            ?? throw new InvalidInputException("target", "is missing. The contract has no premium, so give the price to meet.");
    }
}
