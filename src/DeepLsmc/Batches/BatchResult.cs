using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>One row's result.</summary>
/// <param name="Id">From the rows file, or else the row's number.</param>
/// <param name="Weight">In the total.</param>
/// <param name="Value">The price or the fee; null if the row failed.</param>
/// <param name="UpperBound">Null where there is none.</param>
/// <param name="Message">Why the row failed, or else its notices.</param>
public sealed record BatchRow(string Id, double Weight, Estimate? Value, Estimate? UpperBound, string Message)
{
    /// <summary>As <see cref="ValuationResult.DiscretisationError"/>; null if the row failed.</summary>
    public double? DiscretisationError { get; init; }

    /// <summary>As <see cref="ValuationResult.LowerBound"/>; null if the row failed.</summary>
    public Estimate? LowerBound { get; init; }

    /// <summary>As <see cref="InsurerView.GuaranteeCost"/>; null unless the row's price has that view.</summary>
    public Estimate? GuaranteeCost { get; init; }

    /// <summary>As <see cref="InsurerView.FeeIncome"/>; null likewise.</summary>
    public Estimate? FeeIncome { get; init; }

    /// <summary>As <see cref="InsurerView.ChargeIncome"/>; null likewise.</summary>
    public Estimate? ChargeIncome { get; init; }

    /// <summary>Delta, gamma, vega and rho of the value; null without <see cref="BatchOptions.Greeks"/>.</summary>
    public Greeks? Greeks { get; init; }

    /// <summary>How many shared scenarios gave the value; null if the row ran alone.</summary>
    public int? SharedPaths { get; init; }

    /// <summary>As <see cref="FlowValues.PresentValues"/>; empty unless the row's price has flows.</summary>
    public IReadOnlyDictionary<string, Estimate> Flows =>
        new OrderedDictionary<string, Estimate>(NamedFlows.Select(flow => KeyValuePair.Create(flow.Name, flow.Value)));

    internal (string Name, Estimate Value)[] NamedFlows { get; init; } = [];
}

/// <summary>A finished batch.</summary>
/// <param name="Rows">In the order of the rows file.</param>
/// <param name="Total">
/// The weighted sum of the prices, or mean of the fees; null if a row failed. On shared scenarios its error is the
/// total's own. The errors of rows that ran alone are added to that in full, which is the most that they can do.
/// </param>
/// <param name="Reused">How many rows needed no run.</param>
/// <param name="File">The joined CSV.</param>
/// <param name="Seconds">The time that the call took.</param>
public sealed record BatchResult(IReadOnlyList<BatchRow> Rows, Estimate? Total, int Reused, string File, double Seconds)
{
    /// <summary>
    /// What the time grid leaves in <see cref="Total"/> at most: the rows' errors, added with their weights' sizes.
    /// </summary>
    public double? DiscretisationError { get; init; }

    /// <summary>
    /// The rows that have an insurer's view, together; null if none has, or if a row failed. Its paths are the fewest shared
    /// scenarios that a row took, or 0 if all ran alone.
    /// </summary>
    public InsurerView? Insurer { get; internal init; }

    /// <summary>The same for the rows that have flows.</summary>
    public FlowValues? Flows { get; internal init; }

    /// <summary>The guarantee cost by age and moneyness; empty without <see cref="Insurer"/>.</summary>
    public IReadOnlyList<BookCell> Cells { get; internal init; } = [];

    /// <summary>Those of <see cref="Total"/>; null without <see cref="BatchOptions.Greeks"/>, or if a row failed.</summary>
    public Greeks? Greeks { get; internal init; }

    /// <summary><see cref="File"/>, and then the results in each of <see cref="BatchOptions.Formats"/>.</summary>
    public IReadOnlyList<string> Files { get; internal init; } = [];

    /// <summary>Whether the values are fees.</summary>
    public bool Fee { get; internal init; }

    /// <summary>What the rows solved for, such as <c>contract.fee</c>; null if they were priced.</summary>
    public string? Key { get; internal init; }

    /// <summary>The price that they met; null if they were priced, or each met its premium.</summary>
    public double? Target { get; internal init; }

    /// <summary>The sheet that the rows came from; null unless the rows file is a workbook.</summary>
    public string? Sheet { get; internal init; }

    /// <summary>What is worth knowing about how the rows file was read, such as that it hides rows.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The first row's keys, with those that vary marked so.</summary>
    internal IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();
}
