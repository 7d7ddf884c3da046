namespace DeepLsmc.Programs;

/// <summary>The operators and the functions that every formula has.</summary>
internal static class StandardFunctions
{
    public static readonly OrderedDictionary<string, Function> All = new()
    {
        ["if"] = Mapped(3, x => x[0].Choose(x[1], x[2])),
        ["abs"] = Unary(Operations.Abs),
        ["exp"] = Unary(Operations.Exp),
        ["log"] = Unary(Operations.Log),
        ["sqrt"] = Unary(Operations.Sqrt),
        ["floor"] = Unary(Operations.Floor),
        ["ceil"] = Mapped(1, x => -(-x[0]).Apply(Operations.Floor)),
        ["round"] = Unary(Operations.Round),
        ["plus"] = Unary(Operations.Plus),
        ["clip"] = Mapped(3, x => Clip(x[0], x[1], x[2])),
        ["ncdf"] = Unary(Operations.NormalCdf),
        ["min"] = Reducer(entries => Lists.Fold(Operations.Min, entries)),
        ["max"] = Reducer(entries => Lists.Fold(Operations.Max, entries)),
        ["sum"] = Reducer(entries => Lists.Fold(Operations.Add, entries)),
        ["mean"] = Reducer(Lists.Mean),
        ["interpolate"] = new(3, 3, Interpolate),
    };

    public static readonly Dictionary<string, Function> Operators = new()
    {
        ["+"] = Binary(Operations.Add),
        ["-"] = new(1, 2, call => call.Map(x => x.Length == 1 ? -x[0] : x[0] - x[1])),
        ["*"] = Binary(Operations.Multiply),
        ["/"] = Binary(Operations.Divide),
        ["%"] = Binary(Operations.Remainder),
        ["^"] = Binary(Operations.Power),
        ["<"] = Binary(Operations.Below),
        ["<="] = Binary(Operations.AtMost),
        [">"] = Mapped(2, x => x[1].Apply(Operations.Below, x[0])),
        [">="] = Mapped(2, x => x[1].Apply(Operations.AtMost, x[0])),
        ["=="] = Binary(Operations.Equal),
        ["!="] = Mapped(2, x => x[0].Apply(Operations.Equal, x[1]).Apply(Operations.Not)),
        ["and"] = Binary(Operations.And),
        ["or"] = Binary(Operations.Or),
        ["not"] = Unary(Operations.Not),
        ["@"] = new(2, 2, Lists.Product),
        [Call.List] = new(0, int.MaxValue, Lists.Join),
        [Call.Entry] = new(2, 3, call => call.Arguments.Length == 2 ? Lists.Entry(call) : Lists.Slice(call)),
    };

    /// <summary>A function of so many numbers, which goes entry by entry on lists.</summary>
    public static Function Mapped(int count, Func<Value[], Value> function) => new(count, count, call => call.Map(function));

    public static Value Clip(Value x, Value low, Value high) => x.Apply(Operations.Max, low).Apply(Operations.Min, high);

    private static Function Unary(Operation operation) => Mapped(1, x => x[0].Apply(operation));

    private static Function Binary(Operation operation) => Mapped(2, x => x[0].Apply(operation, x[1]));

    private static Function Reducer(Func<Value[], Value> reduce) =>
        new(1, int.MaxValue, call => reduce([.. call.Arguments.SelectMany(argument => argument.Entries)]));

    /// <summary>y₁ + Σ slopeᵢ·(clip(x, xᵢ, xᵢ₊₁) − xᵢ). It is no number unless the xs increase.</summary>
    private static Operand Interpolate(CallSite call)
    {
        if (call.Arguments is not [var at, { Shape: [_] } xs, { Shape: [_] } ys])
            throw call.Refuse("interpolate takes a number, a list of points, and a list of the values at those.");
        if (xs.Entries.Length != ys.Entries.Length)
            throw call.Mismatch(xs, ys);
        call.Afford((long)at.Entries.Length * xs.Entries.Length);
        Value Rise(Value x, int piece)
        {
            (Value from, Value to) = (xs.Entries[piece], xs.Entries[piece + 1]);
            Value slope = (ys.Entries[piece + 1] - ys.Entries[piece]) / (to - from).Apply(Operations.Plus);
            return slope * (Clip(x, from, to) - from);
        }

        IEnumerable<int> pieces = Enumerable.Range(0, xs.Entries.Length - 1);
        return (call with { Arguments = [at] })
            .Map(x => Lists.Fold(Operations.Add, [ys.Entries[0], .. pieces.Select(piece => Rise(x[0], piece))]));
    }
}
