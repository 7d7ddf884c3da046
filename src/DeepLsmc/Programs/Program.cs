namespace DeepLsmc.Programs;

/// <summary>
/// One date of a problem, as data: the rows of paths that it writes, each as a value of the rows that it reads and of numbers
/// that all paths share. A row that it both reads and writes is a state.
/// </summary>
internal sealed class Program
{
    /// <param name="outputs">The rows to write.</param>
    /// <param name="states">Each state's next value. One that no output comes to depend on is left out.</param>
    public Program(IEnumerable<KeyValuePair<string, Value>> outputs, IReadOnlyDictionary<string, Value> states)
    {
        Outputs = new OrderedDictionary<string, Value>(outputs);
        HashSet<Value> reached = [];
        var open = new Stack<Value>(Outputs.Values);
        while (open.TryPop(out Value? value))
        {
            if (value.IsShared || !reached.Add(value))
                continue;
            Array.ForEach(value.Operands, open.Push);
            if (value.Source is string name && states.TryGetValue(name, out Value? next) && Outputs.TryAdd(name, next))
                open.Push(next);
        }

        Inputs = [.. reached.Select(value => value.Source).OfType<string>()];
        Rows = [.. Outputs.Keys.Union(Inputs)];
        Conditions = [.. reached.Where(value => value.IsBranch).Select(branch => branch.Operands[0]).Distinct()];
        Size = Outputs.GetAt(0).Value.Builder.Count;
    }

    public OrderedDictionary<string, Value> Outputs { get; }

    /// <summary>The names of the rows that it reads.</summary>
    public string[] Inputs { get; }

    /// <summary>The names of all the rows that it reads or writes.</summary>
    public string[] Rows { get; }

    /// <summary>Those of its branches. Dates on which they agree run the same code.</summary>
    public Value[] Conditions { get; }

    /// <summary>Above the number of any of its values.</summary>
    public int Size { get; }
}
