using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>One row's part of a book's risk. Both figures include the row's weight.</summary>
/// <param name="Id">As the rows file has it.</param>
/// <param name="Weight">How many such contracts the book holds.</param>
/// <param name="Value">Today.</param>
/// <param name="ExpectedShortfall">Its mean loss in the book's tail. The rows' parts add up to the book's.</param>
public sealed record ContractRisk(string Id, double Weight, Estimate Value, Estimate ExpectedShortfall);

/// <summary>The risk of a book of contracts on common scenarios.</summary>
public sealed record BookRisk : RiskFigures
{
    internal BookRisk()
    {
    }

    /// <summary>In the order of the rows.</summary>
    public required IReadOnlyList<ContractRisk> Contracts { get; init; }

    /// <summary>The keys of the model, with their values as JSON text.</summary>
    internal IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();

    /// <summary>How many needed a fit of their own: all but the programs in which nobody decides.</summary>
    public required int FittedAlone { get; init; }
}
