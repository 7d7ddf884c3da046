using DeepLsmc.Files;

namespace DeepLsmc.Programs;

/// <summary>A function that a formula may call.</summary>
/// <param name="Fewest">Of its arguments.</param>
/// <param name="Most">Likewise.</param>
/// <param name="Apply">Gives its result.</param>
internal sealed record Function(int Fewest, int Most, Func<CallSite, Operand> Apply);

/// <summary>An index into a list.</summary>
/// <param name="Index">As the formula gives it.</param>
/// <param name="Position">See <see cref="Operations.Position"/>.</param>
/// <param name="Refuse">Makes the error, from what is wrong with it.</param>
internal sealed record Subscript(Value Index, Value Position, Func<string, InvalidInputException> Refuse);

/// <summary>What the names in formulas stand for.</summary>
/// <param name="builder">Makes the values.</param>
internal sealed class Scope(ProgramBuilder builder)
{
    public ProgramBuilder Builder => builder;

    /// <summary>The user's names. Letter case makes no difference to these, as it makes none to their keys.</summary>
    public OrderedDictionary<string, Operand> Named { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The user's names for formulas, which are worked out where they are first needed.</summary>
    public OrderedDictionary<string, Formula> Definitions { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The language's names, which must be written exactly.</summary>
    public OrderedDictionary<string, Operand> Given { get; } = [];

    public OrderedDictionary<string, Function> Functions { get; } = new(StandardFunctions.All);

    /// <summary>Names and functions that exist elsewhere, with the reason why they do not here.</summary>
    public Dictionary<string, string> Withheld { get; } = [];

    /// <summary>Gives a date's time; null if there is no date of time 0.</summary>
    public Func<DateOnly, Value>? TimeOf { get; set; }

    /// <summary>
    /// Gives the number of a value that may differ by row, and confines the program to the rows that agree on it.
    /// </summary>
    public Func<Value, double> Fix { get; init; } = constant => (double)constant.Source!;

    /// <summary>Each index that has been compiled.</summary>
    public List<Subscript> Indexes { get; } = [];

    public string WhyUnknown(string name, IEnumerable<string> known, string what)
    {
        string? sameLetters = known.FirstOrDefault(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        return Withheld.TryGetValue(name, out string? reason) ? $"{name} is not known here: {reason}"
            : sameLetters is not null ? $"{name} is not known. Did you mean {sameLetters}? Letter case counts."
            : $"{TextFile.Printable(name)} is not known. {Spelling.Suggest(name, known, what)}";
    }
}
