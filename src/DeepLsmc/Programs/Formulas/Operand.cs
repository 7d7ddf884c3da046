namespace DeepLsmc.Programs;

/// <summary>What a name or a part of a formula stands for: one number, a list, or a matrix.</summary>
/// <param name="Entries">A matrix's are row by row.</param>
/// <param name="Shape">Empty for one number; a list's length; or a matrix's rows and columns.</param>
internal sealed record Operand(Value[] Entries, params int[] Shape)
{
    /// <summary>The name of the list that gave it its length, for messages.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// Whether it has an entry for each asset. An index past its end is then a slip, and a single entry also serves as a number.
    /// </summary>
    public bool IsByAsset { get; init; }

    /// <summary>Gives a list's entry at a position from 1, if that is quicker than a search among the entries.</summary>
    public Func<Value, Value>? Lookup { get; init; }

    public bool IsNumber => Shape.Length == 0 || (IsByAsset && Entries.Length == 1);

    public static implicit operator Operand(Value number) => new([number]);

    public static Operand ListOf(Value[] entries) => new(entries, entries.Length);

    /// <summary>Such as "fixings has 3 entries".</summary>
    public string Describe() => (Name ?? "a part") + Shape switch
    {
        [] => " is one number",
        [1] => " has 1 entry",
        [var length] => $" has {length} entries",
        _ => $" has {Shape[0]} rows of {Shape[1]}",
    };
}
