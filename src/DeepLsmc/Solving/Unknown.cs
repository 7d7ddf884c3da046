using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>A number to solve for, such as a strike or a coupon, and the problem that each of its values gives.</summary>
public sealed class Unknown
{
    internal const string FeeKey = "contract.fee";

    private readonly Func<double, Problem> problemAt;

    /// <summary>Any real number that moves the price, and leaves the dates as they are.</summary>
    /// <param name="key">Names it in results and messages.</param>
    /// <param name="start">Where the search starts. It may be 0.</param>
    /// <param name="problemAt">Throws <see cref="InvalidInputException"/> outside the legal range, as the setters do.</param>
    public Unknown(string key, double start, Func<double, Problem> problemAt)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(key);
        ArgumentNullException.ThrowIfNull(problemAt);
        if (!double.IsFinite(start))
            throw new InvalidInputException(nameof(start), Invariant($"must be a finite number, but is {start}."));
        Key = key;
        Start = start;
        Problem = problemAt(start);
        this.problemAt = problemAt;
    }

    /// <summary>Its name, such as <c>contract.strike</c>.</summary>
    public string Key { get; }

    /// <summary>Where the search starts.</summary>
    public double Start { get; }

    /// <summary>The problem as it was given.</summary>
    internal Problem Problem { get; private init; }

    /// <summary>Whether it is a running fee, whose range and direction are known.</summary>
    internal bool IsFee { get; private init; }

    /// <summary>The running fee of a contract, from 0 to 100% a year. The contract's own fee plays no part.</summary>
    /// <exception cref="InvalidInputException">The contract has no fee.</exception>
    public static Unknown Fee(Problem problem)
    {
        if (problem.Deal is not { Contract: IFeeContract contract } deal)
        {
            string remedy = problem.Deal is null ? "" : " Or name another key and a price, with --for and --target.";
            throw new InvalidInputException($"This model has no fee to solve for. Price it instead.{remedy}");
        }

        return new Unknown(FeeKey, 0.01, fee => (deal with { Contract = contract.WithFee(fee) }).Problem)
        {
            Problem = deal.Problem,
            IsFee = true,
        };
    }

    internal Problem At(double value) => problemAt(value);
}
