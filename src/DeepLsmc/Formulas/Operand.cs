using DeepLsmc.Numerics;

namespace DeepLsmc.Formulas;

/// <summary>
/// What a name or a part of a formula stands for: one number for all paths, a row of paths, or a list of such rows.
/// </summary>
internal sealed record Operand
{
    /// <summary>Gives the number, in double precision; null if paths differ.</summary>
    public Func<double>? Shared { get; private init; }

    /// <summary>Where the values stand once the steps before have run. None if the number is shared.</summary>
    public Rows Rows { get; private init; }

    /// <summary>Whether there is a row for each entry of a list, on which arithmetic goes entry by entry.</summary>
    public bool IsList { get; private init; }

    /// <summary>Fills the rows before they are read; null if their owner does.</summary>
    public Action? Refresh { get; init; }

    public static Operand Of(Func<double> shared) => new() { Shared = shared };

    public static Operand Of(Rows rows, bool isList = false) => new() { Rows = rows, IsList = isList };
}

/// <summary>The names and the further functions that a formula may use.</summary>
internal sealed class Scope
{
    /// <summary>These must be written exactly.</summary>
    public OrderedDictionary<string, Operand> Given { get; } = [];

    /// <summary>Letter case makes no difference to these, as it makes none to the keys that they come from.</summary>
    public OrderedDictionary<string, Operand> Named { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Functions of one argument.</summary>
    public OrderedDictionary<string, RowKernel> Functions { get; } = [];

    /// <summary>Names and functions that exist elsewhere, with the reason why they do not here.</summary>
    public Dictionary<string, string> Withheld { get; } = [];
}
