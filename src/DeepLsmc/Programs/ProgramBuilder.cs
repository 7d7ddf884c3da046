namespace DeepLsmc.Programs;

/// <summary>Makes the values of one program. Equal values are made once, and constants are worked out at once.</summary>
internal sealed class ProgramBuilder
{
    private readonly Dictionary<(object? Source, Value? First, Value? Second, Value? Third), Value> made = [];

    public int Count => made.Count;

    public Value Constant(double number) => Make(number, Varies.Nothing);

    /// <summary>A row of paths that the caller supplies, or that the program wrote on the date before.</summary>
    public Value Input(string name) => Make(name, Varies.Row | Varies.Date | Varies.Path);

    /// <param name="reader">Must capture no row: a program serves many.</param>
    /// <param name="varies">What its number differs by, beside its argument.</param>
    /// <param name="argument">Null if it takes none.</param>
    public Value Read(Reader reader, Varies varies, Value? argument = null) =>
        argument is null ? Make(reader, varies) : Make(reader, varies, argument);

    public Value Apply(Operation operation, Value first, Value second) => (first.Source, second.Source) switch
    {
        (double a, double b) => Constant(operation.OnNumbers(a, b)),
        (_, 0.0) when operation == Operations.Add || operation == Operations.Subtract => first,
        (0.0, _) when operation == Operations.Add => second,
        (_, 1.0) when operation == Operations.Multiply || operation == Operations.Divide => first,
        (1.0, _) when operation == Operations.Multiply => second,
        (_, 2.0) when operation == Operations.Power => first * first,
        _ => Make(operation, Varies.Nothing, first, second),
    };

    public Value Choose(Value condition, Value whenTrue, Value whenFalse) => condition.Source is double known
        ? double.IsNaN(known) ? condition : known != 0 ? whenTrue : whenFalse
        : Make(null, Varies.Nothing, condition, whenTrue, whenFalse);

    private Value Make(object? source, Varies varies, params Value[] operands)
    {
        var key = (source, operands.ElementAtOrDefault(0), operands.ElementAtOrDefault(1), operands.ElementAtOrDefault(2));
        if (made.TryGetValue(key, out Value? known))
            return known;
        varies = operands.Aggregate(varies, (all, operand) => all | operand.Varies);
        return made[key] = new Value(this, made.Count, source, operands, varies);
    }
}
