using DeepLsmc.Files;
using DeepLsmc.Numerics;

namespace DeepLsmc.Formulas;

/// <summary>
/// A formula as a list of vector operations on one block of paths. Parts that all paths share are worked out once, in double
/// precision. One per thread.
/// </summary>
internal sealed class CompiledFormula
{
    private static readonly string[] Reducers = ["min", "max", "sum", "mean"];
    private static readonly string[] Functions = ["if", "abs", "exp", "log", "sqrt", "floor", .. Reducers];

    private readonly string text;
    private readonly string key;
    private readonly Scope scope;
    private readonly List<Action> steps = [];
    private readonly Rows result;

    // Each min or max so far that took the assets together with another argument.
    private readonly List<Call> clamps = [];

    /// <param name="expression">A parsed formula, or a part of one.</param>
    /// <param name="text">Its text, for messages.</param>
    /// <param name="key">What the model calls it.</param>
    /// <param name="scope">What it may use.</param>
    /// <param name="averages">Whether a list stands for its mean.</param>
    /// <exception cref="InvalidInputException">It uses something else, or gives a list and not one number.</exception>
    public CompiledFormula(Expression expression, string text, string key, Scope scope, bool averages = false)
    {
        this.text = text;
        this.key = key;
        this.scope = scope;
        Operand operand = Compile(expression);
        if (averages && operand.IsList)
            operand = Reduce("mean", [operand]);
        if (operand is { IsList: true, Rows.Count: > 1 and int count })
        {
            throw new InvalidInputException(
                key, $"gives {count} numbers, one for each asset. Use min, max, sum or mean, or an index.");
        }

        Shared = operand.Shared;
        result = RowsOf(operand);
    }

    public string Key => key;

    /// <summary>Gives the result if all paths share it; null otherwise.</summary>
    public Func<double>? Shared { get; }

    /// <summary>The result on every path, to be read before the scope changes. It may be no number.</summary>
    public Span<float> Evaluate()
    {
        foreach (Action step in steps)
            step();
        return result[0];
    }

    private Operand Compile(Expression expression) => expression switch
    {
        Constant constant => Operand.Of(() => constant.Value),
        Name name => Look(name),
        Call { Function: "if" } call => Choose(Arguments(call, 3)),
        Call call when Reducers.Contains(call.Function) => Reduce(call.Function, ReducedArguments(call)),
        Call { Arguments.Length: 2 } call when Operations.Binary.TryGetValue(call.Function, out Operation? operation) =>
            Apply(operation, Compile(call.Arguments[0]), Compile(call.Arguments[1])),
        Call call => ApplyToOne(call),
        _ => throw new ArgumentOutOfRangeException(nameof(expression)),
    };

    private InvalidInputException Refuse(Expression at, string reason) => FormulaParser.Refuse(text, key, at.Column, reason);

    private InvalidInputException Unknown(Expression at, string name, IEnumerable<string> known, string what)
    {
        string? sameLetters = known.FirstOrDefault(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        return Refuse(at, scope.Withheld.TryGetValue(name, out string? reason) ? $"{name} is not known here: {reason}"
            : sameLetters is not null ? $"{name} is not known. Did you mean {sameLetters}? Letter case counts."
            : $"{TextFile.Printable(name)} is not known. {Spelling.Suggest(name, known, what)}");
    }

    private InvalidInputException NoFunction(Call call) => call.Function switch
    {
        "ln" => Refuse(call, "write log for the natural logarithm."),
        "pow" or "power" => Refuse(call, "write a ^ b for a power."),
        string name when Find(name) is { IsList: true } => Refuse(call, $"{name} is a list. Write {name}[1] for an entry."),
        string name when Find(name) is not null => Refuse(call, $"{name} is no function. Write * to multiply."),
        string name => Unknown(call, name, [.. Functions, .. scope.Functions.Keys], "functions"),
    };

    private Operand? Find(string name) => scope.Given.GetValueOrDefault(name) ?? scope.Named.GetValueOrDefault(name);

    private Operand Look(Name name)
    {
        if (Find(name.Text) is not { } operand)
            throw Unknown(name, name.Text, [.. scope.Named.Keys, .. scope.Given.Keys], "names");
        if (operand.Refresh is { } refresh && !steps.Contains(refresh))
            steps.Add(refresh);
        if (name.Index is not { } index)
            return operand;
        if (!operand.IsList)
            throw Refuse(name, $"{name.Text} is one number, so it takes no index.");
        return index >= 1 && index <= operand.Rows.Count
            ? Operand.Of(operand.Rows.Slice(index - 1, 1))
            : throw Refuse(name, $"the index of {name.Text} must be from 1 to {operand.Rows.Count}.");
    }

    private Operand[] Arguments(Call call, int count) => call.Arguments.Length == count
        ? [.. call.Arguments.Select(Compile)]
        : throw Refuse(
            call, $"{call.Function} takes {count} argument{(count == 1 ? "" : "s")}, but has {call.Arguments.Length}.");

    private Operand ApplyToOne(Call call)
    {
        Operation? operation = Operations.Unary.GetValueOrDefault(call.Function);
        if (operation is null && !scope.Functions.ContainsKey(call.Function))
            throw NoFunction(call);
        Operand argument = Arguments(call, 1)[0];
        return operation is null
            ? OnRows(scope.Functions[call.Function], argument, argument)
            : Apply(operation, argument, argument);
    }

    private Operand Apply(Operation operation, Operand first, Operand second) => (first.Shared, second.Shared) switch
    {
        ({ } a, _) when ReferenceEquals(first, second) => Operand.Of(() => a() is var x ? operation.OnNumbers(x, x) : 0),
        ({ } a, { } b) => Operand.Of(() => operation.OnNumbers(a(), b())),
        _ => OnRows(operation.OnRows, first, second),
    };

    private Operand OnRows(RowKernel kernel, Operand first, Operand second)
    {
        Rows a = RowsOf(first);
        Rows b = RowsOf(second);
        var output = new Rows(Math.Max(a.Count, b.Count));
        steps.Add(() =>
        {
            for (int entry = 0; entry < output.Count; entry++)
                kernel(a[entry % a.Count], b[entry % b.Count], output[entry]);
        });
        return Operand.Of(output, first.IsList || second.IsList);
    }

    private Operand Choose(Operand[] parts)
    {
        if (parts is [{ Shared: { } condition }, { Shared: { } yes }, { Shared: { } no }])
            return Operand.Of(() => Operations.Choose(condition(), yes(), no()));
        Rows[] rows = [.. parts.Select(RowsOf)];
        var output = new Rows(rows.Max(part => part.Count));
        Span<float> Entry(int part, int entry) => rows[part][entry % rows[part].Count];
        steps.Add(() =>
        {
            for (int entry = 0; entry < output.Count; entry++)
                Operations.Choose(Entry(0, entry), Entry(1, entry), Entry(2, entry), output[entry]);
        });
        return Operand.Of(output, parts.Any(part => part.IsList));
    }

    /// <summary>Refuses sum(max(S − K, 0)), which reads as a call on each asset but is one call on the best.</summary>
    private Operand[] ReducedArguments(Call call)
    {
        int earlier = clamps.Count;
        Operand[] arguments = [.. call.Arguments.Select(Compile)];
        if (call.Function is "sum" or "mean" && arguments is [{ IsList: false }] && clamps.Count > earlier)
        {
            string clamp = clamps[^1].Function;
            throw Refuse(
                clamps[^1],
                $"{clamp} takes the assets too, which leaves one number for {call.Function}. "
                + $"To go asset by asset, write if(a {(clamp == "max" ? '>' : '<')} b, a, b) for {clamp}(a, b).");
        }

        if (call is { Function: "min" or "max", Arguments.Length: > 1 } && arguments.Any(part => part.Rows.Count > 1))
            clamps.Add(call);
        return arguments;
    }

    /// <summary>Over all the arguments, and all the entries of those that are lists.</summary>
    private Operand Reduce(string function, Operand[] arguments)
    {
        Operation operation = Operations.Binary[function is "min" or "max" ? function : "+"];
        Operand total = arguments.All(argument => argument.Shared is not null)
            ? Operand.Of(() => arguments.Select(argument => argument.Shared!()).Aggregate(operation.OnNumbers))
            : Fold(operation.OnRows, [.. arguments.Select(RowsOf)]);
        int count = arguments.Sum(argument => argument.IsList ? argument.Rows.Count : 1);
        return function == "mean" ? Apply(Operations.Binary["/"], total, Operand.Of(() => count)) : total;
    }

    private Operand Fold(RowKernel kernel, Rows[] arguments)
    {
        Rows[] rows = [.. arguments.SelectMany(list => Enumerable.Range(0, list.Count).Select(entry => list.Slice(entry, 1)))];
        if (rows.Length == 1)
            return Operand.Of(rows[0]);
        var output = new Rows(1);
        steps.Add(() =>
        {
            for (int next = 1; next < rows.Length; next++)
                kernel(next == 1 ? rows[0][0] : output[0], rows[next][0], output[0]);
        });
        return Operand.Of(output);
    }

    /// <summary>A shared number is spread over a row whenever it has changed.</summary>
    private Rows RowsOf(Operand operand)
    {
        if (operand.Shared is not { } number)
            return operand.Rows;
        var row = new Rows(1);
        steps.Add(() =>
        {
            float value = (float)number();
            if (!row[0][0].Equals(value))
                row[0].Fill(value);
        });
        return row;
    }
}
