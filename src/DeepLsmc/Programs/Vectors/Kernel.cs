namespace DeepLsmc.Programs;

/// <summary>A step of a loop: works out a value, and stores it in a row unless that is −1.</summary>
internal readonly record struct Instruction(Value Value, int Row = -1);

/// <summary>A program's date with its branches taken, as a few loops over a block of paths.</summary>
internal sealed class Kernel
{
    // The compiler of .NET stops inlining in much longer methods.
    private const int LongestLoop = 128;

    private readonly Program program;
    private readonly Dictionary<Value, char> taken;
    private readonly List<Instruction> order = [];
    private readonly HashSet<Value> placed = [];
    private readonly OrderedDictionary<Value, int> numbers = [];

    // The rows that carry values from one loop to a later one.
    private readonly Dictionary<Value, int> carried = [];

    /// <param name="program">Any.</param>
    /// <param name="pattern">As for <see cref="VectorCode.For"/>.</param>
    public Kernel(Program program, string pattern)
    {
        this.program = program;
        taken = program.Conditions.Zip(pattern).ToDictionary();
        List<Instruction> stores = [];
        foreach ((string name, Value output) in program.Outputs)
        {
            Value value = Resolve(output);
            if (name.Equals(value.Source))
                continue;
            Place(value);
            stores.Add(new Instruction(value, RowOf(name)));
        }

        stores.ForEach(PlaceStore);
        Instruction[][] parts = [.. order.Chunk(LongestLoop)];
        foreach (Instruction[] part in parts)
        {
            foreach (Value value in part.SelectMany(Needs).Where(value => !value.IsShared && !part.Contains(new(value))))
                carried.TryAdd(value, program.Rows.Length + carried.Count);
        }

        Loops = [.. parts.Select(part => new LoopEmitter(this).Emit(part))];
        Numbers = [.. numbers.Keys];
    }

    public Loop[] Loops { get; }

    /// <summary>The shared values that the loops read, in their order.</summary>
    public Value[] Numbers { get; }

    /// <summary>The program's rows, and then those that the loops pass on.</summary>
    public int RowCount => program.Rows.Length + carried.Count;

    public int Operations => order.Count;

    /// <summary>Each value that is a <see cref="Reader"/>'s on an argument that differs by path.</summary>
    public List<Reader> Readers { get; } = [];

    public int RowOf(string name) => Array.IndexOf(program.Rows, name);

    public int? CarrierOf(Value value) => carried.TryGetValue(value, out int row) ? row : null;

    public int NumberOf(Value shared) => numbers.TryAdd(shared, numbers.Count) ? numbers.Count - 1 : numbers[shared];

    public IEnumerable<Value> OperandsOf(Value value) => value.Operands.Select(Resolve);

    private IEnumerable<Value> Needs(Instruction step) => step.Row < 0 ? OperandsOf(step.Value) : [step.Value];

    private Value Resolve(Value value)
    {
        while (!value.IsShared && value.IsBranch && taken[value.Operands[0]] is not VectorCode.Open and var side)
            value = value.Operands[side == '1' ? 1 : 2];
        return value;
    }

    private void Place(Value value)
    {
        if (value.IsShared || !placed.Add(value))
            return;
        foreach (Value operand in OperandsOf(value))
            Place(operand);
        order.Add(new Instruction(value));
    }

    /// <summary>As soon as the value is there, but not before the row's old value has been loaded.</summary>
    private void PlaceStore(Instruction store)
    {
        string name = program.Rows[store.Row];
        int last = order.FindLastIndex(step => step.Row < 0 && (step.Value == store.Value || name.Equals(step.Value.Source)));
        order.Insert(last + 1, store);
    }
}
