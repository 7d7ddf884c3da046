namespace DeepLsmc.Programs;

/// <summary>
/// Turns formulas into the values of a program. Lists become their entries, so a program has only single numbers.
/// </summary>
internal sealed class FormulaCompiler(Scope scope)
{
    /// <summary>Of all the formulas together, with each entry of a list counted.</summary>
    public const int MostValues = 100_000;

    /// <summary>Of a chain of operations, through all the names that it passes.</summary>
    public const int MostDepth = 600;

    // The definitions that are being worked out, outermost first.
    private readonly List<string> open = [];

    // Each min or max so far that took a list together with another argument.
    private readonly List<Call> clamps = [];
    private int depth;

    /// <exception cref="InvalidInputException">It uses what the scope lacks, or its parts do not fit each other.</exception>
    public Operand Compile(Formula formula) => Compile(formula, formula.Tree);

    /// <summary>The same for a formula that must give one number.</summary>
    public Value Number(Formula formula) => Compile(formula) switch
    {
        { Entries: [var number] } => number,
        var list => throw new InvalidInputException(
            formula.Key, $"gives {list.Entries.Length} numbers, as {list.Describe()}. Use min, max, sum or mean, or an index."),
    };

    /// <summary>Works out a definition, unless that has been done.</summary>
    public Operand Define(string name)
    {
        if (scope.Named.TryGetValue(name, out Operand? known))
            return known;
        open.Add(name);
        int earlier = clamps.Count;
        Operand result = Compile(scope.Definitions[name]);
        clamps.RemoveRange(earlier, clamps.Count - earlier);
        open.RemoveAt(open.Count - 1);
        return scope.Named[name] = result with { Name = name };
    }

    private Operand Compile(Formula formula, Expression part)
    {
        Operand? result = ++depth > MostDepth ? null : part switch
        {
            Constant constant => scope.Builder.Constant(constant.Value),
            CalendarDay day => scope.TimeOf?.Invoke(day.Date)
                ?? throw formula.Refuse(day, "a date needs valuation_date. Add it above the first section."),
            Name { Index: { } index } name =>
                Lists.Entry(new CallSite(scope, formula, name, [Look(formula, name), scope.Builder.Constant(index)])),
            Name name => Look(formula, name),
            _ => Apply(formula, (Call)part),
        };
        depth--;
        if (result is null || result.Entries.Any(entry => entry.Depth > MostDepth))
            throw formula.Refuse(part, $"with the names that it uses, it chains more than {MostDepth} operations.");
        return scope.Builder.Count <= MostValues
            ? result
            : throw formula.Refuse(part, $"the formulas take more than {MostValues} operations, counting each entry of a list.");
    }

    private Operand Look(Formula formula, Name name)
    {
        int start = open.FindIndex(other => other.Equals(name.Text, StringComparison.OrdinalIgnoreCase));
        if (start >= 0)
            throw formula.Refuse(name, $"the names go in a circle: {string.Join(" needs ", [.. open[start..], name.Text])}.");
        Operand? found = Find(name.Text) ?? (scope.Definitions.ContainsKey(name.Text) ? Define(name.Text) : null);
        IEnumerable<string> known = scope.Named.Keys.Union(scope.Definitions.Keys).Union(scope.Given.Keys);
        return found is null
            ? throw formula.Refuse(name, scope.WhyUnknown(name.Text, known, "names"))
            : found with { Name = name.Text };
    }

    private Operand? Find(string name) => scope.Given.GetValueOrDefault(name) ?? scope.Named.GetValueOrDefault(name);

    private Operand Apply(Formula formula, Call call)
    {
        Function function = StandardFunctions.Operators.GetValueOrDefault(call.Function)
            ?? scope.Functions.GetValueOrDefault(call.Function)
            ?? throw formula.Refuse(call, WhyNoFunction(call.Function));
        int count = call.Arguments.Length;
        if (count < function.Fewest || count > function.Most)
        {
            int wanted = Math.Clamp(count, function.Fewest, function.Most);
            throw formula.Refuse(call, $"{call.Function} takes {wanted} argument{(wanted == 1 ? "" : "s")}, but has {count}.");
        }

        int earlier = clamps.Count;
        Operand[] arguments = [.. call.Arguments.Select(argument => Compile(formula, argument))];

        // sum(max(S − K, 0)) reads as a call on each asset, but is one call on the best.
        if (call.Function is "sum" or "mean" && arguments is [{ Shape: [] }] && clamps.Count > earlier)
        {
            string clamp = clamps[^1].Function;
            throw formula.Refuse(
                clamps[^1],
                $"{clamp} takes all of a list too, which leaves one number for {call.Function}. To go entry by entry, "
                + $"write if(a {(clamp == "max" ? '>' : '<')} b, a, b) for {clamp}(a, b), or use plus or clip.");
        }

        if (call.Function is "min" or "max" && count > 1 && arguments.Any(part => part.Entries.Length > 1))
            clamps.Add(call);
        return function.Apply(new CallSite(scope, formula, call, arguments));
    }

    private string WhyNoFunction(string name) => name switch
    {
        "ln" => "write log for the natural logarithm.",
        "pow" or "power" => "write a ^ b for a power.",
        _ when Find(name) is { Shape.Length: > 0 } => $"{name} is a list. Write {name}[1] for an entry.",
        _ when Find(name) is not null => $"{name} is no function. Write * to multiply.",
        _ => scope.WhyUnknown(name, scope.Functions.Keys, "functions"),
    };
}
