using DeepLsmc.Contracts;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>What a search says. A fee is in percent a year, and a fair one has the premium as its target.</summary>
/// <param name="unknown">What is solved for.</param>
/// <param name="target">The price to solve for.</param>
/// <param name="toPremium">Whether that is the premium.</param>
internal sealed class SearchWords(Unknown unknown, double target, bool toPremium)
{
    public string NearZero =>
        $"The fee cannot be told from 0: even without a fee, the value is not significantly above the {Goal}.";

    private string Subject => unknown.IsFee ? "The fee" : unknown.Key;

    private string Goal => !toPremium ? "target"
        : unknown.Problem.Deal?.Contract is VariableAnnuity { Fund: not null } or Glwb { Fund: not null } ? "fund"
        : "premium";

    public static string Price(Estimate price) => Invariant($"{price.Value:G6} ± {price.StandardError:G2}");

    public string Stage(double value) =>
        unknown.IsFee ? Invariant($" at a fee of {100 * value:F4}%") : $" at {unknown.Key} = {SearchAxis.Show(value)}";

    public string StillMoved(int trainings) =>
        $"{Subject} still moved after {trainings} trainings. The bounds hold; more training paths would narrow them.";

    public string Error(double size) => unknown.IsFee ? GridError.ShowFee(size) : GridError.Show(size);

    /// <param name="bound">The unknown's bound that is missing: "lower" or "upper".</param>
    /// <param name="ofUpperPrice">Whether it is the root of the upper price.</param>
    public string NoBound(string bound, bool ofUpperPrice)
    {
        string cause = ofUpperPrice ? "the upper price exceeds" : "the lower price is below";
        string values = unknown.IsFee ? "fee" : "value tried";
        return $"{Subject} has no {bound} bound: {cause} the {Goal} at every {values}. Use more training paths.";
    }

    /// <summary>Refuses a target that the prices at two values do not clearly enclose.</summary>
    /// <param name="dearest">Where the price should be above the target.</param>
    /// <param name="cheapest">Where it should be below.</param>
    public InvalidInputException OutOfReach((double At, Estimate Price) dearest, (double At, Estimate Price) cheapest)
    {
        if (!unknown.IsFee)
        {
            return new InvalidInputException(
                Invariant($"No {unknown.Key} can be said to give a price of {target:G6}: that needs prices significantly ")
                + $"on both sides of it, but they are {Price(dearest.Price)} at {SearchAxis.Show(dearest.At)} and "
                + $"{Price(cheapest.Price)} at {SearchAxis.Show(cheapest.At)}. Change the target, or use more paths.");
        }

        string cause = dearest.Price.Value <= target ? $"The contract is worth less than the {Goal} even when it is free."
            : cheapest.Price.Value - (4 * cheapest.Price.StandardError) > target
                ? $"The guarantees alone are worth more than the {Goal}: lower them."
                : $"No fee takes the value significantly below the {Goal}, "
                    + "so the guarantees alone may be worth it all: lower them.";
        return new InvalidInputException(
            Invariant($"No {(toPremium ? "fair" : "such")} fee exists. The {Goal} is {target:G6}, ")
            + $"but the value is {Price(dearest.Price)} at a fee of 0 "
            + $"and {Price(cheapest.Price)} at a fee of 100% a year. {cause}");
    }

    public InvalidInputException Jump(double value, Estimate price) => new(
        Invariant($"No {unknown.Key} gives a price of {target:G6}: the price jumps over it near {value:G4}, ")
        + $"where it is {Price(price)}. Solve for a key in which the price is continuous.");
}
