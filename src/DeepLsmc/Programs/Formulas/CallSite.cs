namespace DeepLsmc.Programs;

/// <summary>One call in a formula, with its arguments worked out.</summary>
internal sealed record CallSite(Scope Scope, Formula Formula, Expression Place, Operand[] Arguments)
{
    public InvalidInputException Refuse(string reason) => Formula.Refuse(Place, reason);

    /// <summary>Applies a function of numbers entry by entry. One number goes with every entry of the others.</summary>
    public Operand Map(Func<Value[], Value> function)
    {
        Operand shaped = Arguments.FirstOrDefault(part => !part.IsNumber) ?? Arguments.MaxBy(part => part.Shape.Length)!;
        if (Arguments.FirstOrDefault(part => !part.IsNumber && !part.Shape.SequenceEqual(shaped.Shape)) is { } other)
            throw Mismatch(shaped, other);
        Value At(int entry) => function(Array.ConvertAll(Arguments, part => part.Entries[part.IsNumber ? 0 : entry]));
        return shaped with { Entries = [.. Enumerable.Range(0, shaped.Entries.Length).Select(At)], Lookup = null };
    }

    public InvalidInputException Mismatch(Operand first, Operand second) =>
        Refuse($"the lengths differ: {first.Describe()}, but {second.Describe()}.");

    /// <summary>Refuses a call of too many terms before any is made.</summary>
    public void Afford(long terms)
    {
        if (terms > FormulaCompiler.MostValues / 2)
            throw Refuse($"this takes more than {FormulaCompiler.MostValues} operations, counting each entry of a list.");
    }

    /// <summary>An argument that shapes the program, such as a length, and so is the same on all dates and paths.</summary>
    public int Whole(int argument, string what, int most)
    {
        if (Arguments[argument] is not { IsNumber: true, Entries: [{ Varies: Varies.Nothing or Varies.Row } value] })
            throw Refuse($"{what} must be one number that is the same on every date and path.");
        double number = Scope.Fix(value);
        return number >= 1 && number <= most && double.IsInteger(number)
            ? (int)number
            : throw Refuse(FormattableString.Invariant($"{what} must be a whole number from 1 to {most}, but is {number}."));
    }
}
