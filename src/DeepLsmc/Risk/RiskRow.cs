using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>One row of a book, with the figures that its fit finds for one such contract.</summary>
/// <param name="Problem">A contract in the book's market.</param>
/// <param name="Options">For a policy of its own.</param>
/// <param name="Weight">How many such contracts the book holds.</param>
/// <param name="Id">Any text.</param>
/// <param name="Place">Names it in messages. Null for a contract on its own.</param>
internal sealed record RiskRow(Problem Problem, LsmcOptions Options, double Weight = 1, string Id = "", string? Place = null)
{
    /// <summary>Null if it needs a policy. A large book's programs are too many to keep, so each call writes one anew.</summary>
    public Func<ContractProgram>? Program { get; init; }

    public Estimate Today { get; set; }

    /// <summary>What was paid plus the value, less the fund's gain: on each checked scenario, by inner paths.</summary>
    public double[] Worths { get; set; } = [];

    /// <summary>Names the row in any refusal.</summary>
    public T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InvalidInputException fault) when (Place is not null)
        {
            throw new InvalidInputException($"{Place}: {fault.Message}");
        }
    }
}
