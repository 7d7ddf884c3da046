namespace DeepLsmc.Programs;

/// <summary>What formulas do with whole lists and matrices.</summary>
internal static class Lists
{
    /// <summary>Of a list, or of a matrix in all.</summary>
    public const int MostEntries = 10_000;

    // Longer lists are folded by halves, which keeps chains short.
    private const int LongestChain = 64;

    public static Value Fold(Operation operation, Value[] entries) => entries.Length <= LongestChain
        ? entries.Aggregate((total, next) => total.Apply(operation, next))
        : Fold(operation, entries[..(entries.Length / 2)]).Apply(operation, Fold(operation, entries[(entries.Length / 2)..]));

    public static Value Mean(Value[] entries) => Fold(Operations.Add, entries).Apply(Operations.Divide, entries.Length);

    /// <summary>[a, b, …], with inner lists spliced in.</summary>
    public static Operand Join(CallSite call)
    {
        if (call.Arguments.FirstOrDefault(part => part.Shape.Length > 1) is { } matrix)
            throw call.Refuse($"a list takes numbers and lists, but {matrix.Describe()}.");
        int length = call.Arguments.Sum(part => part.Entries.Length);
        return length is > 0 and <= MostEntries
            ? Operand.ListOf([.. call.Arguments.SelectMany(part => part.Entries)]) with { Name = "the list in square brackets" }
            : throw call.Refuse($"a list has 1 to {MostEntries} entries, but this one has {length}.");
    }

    /// <summary>A list's entry or a matrix's row. Past the end, the last goes on.</summary>
    public static Operand Entry(CallSite call)
    {
        Operand list = Listed(call);
        if (call.Arguments[1] is not { IsNumber: true, Entries: [var index] })
            throw call.Refuse($"an index is one number, but {call.Arguments[1].Describe()}.");
        int length = list.Shape[0];
        Value position = index.Apply(Operations.Position, length);
        string range = list.IsByAsset ? $"1 to {length}" : "1";
        if (position.Source is double.NaN || (list.IsByAsset && index.Source is double given && given > length))
            throw call.Refuse($"the index of {list.Name} must be a whole number from {range}.");
        call.Scope.Indexes.Add(new Subscript(index, position, reason => call.Refuse($"the index of {list.Name} {reason}")));
        if (list is { Shape: [_], Lookup: { } lookup } && position is { IsShared: true, Source: not double })
            return lookup(position);
        int width = list.Entries.Length / length;

        // A search by halves, of the rows from first to last. A position that is no number spreads through the conditions.
        Value Search(int column, int first, int last) => first == last
            ? list.Entries[(first * width) + column]
            : position.Apply(Operations.AtMost, ((first + last) / 2) + 1)
                .Choose(Search(column, first, (first + last) / 2), Search(column, ((first + last) / 2) + 1, last));
        Value[] row = [.. Enumerable.Range(0, width).Select(column => Search(column, 0, length - 1))];
        if (length == 1)
            row = Array.ConvertAll(row, entry => entry.Where(position));
        return new Operand(row, list.Shape[1..]) { Name = $"a row of {list.Name}" };
    }

    /// <summary>x[i:j], with both ends.</summary>
    public static Operand Slice(CallSite call)
    {
        Operand list = Listed(call);
        int first = call.Whole(1, $"the start of a slice of {list.Name}", list.Shape[0]);
        int last = call.Whole(2, $"the end of a slice of {list.Name}", list.Shape[0]);
        if (last < first)
            throw call.Refuse($"a slice of {list.Name} cannot end at {last}, before its start at {first}.");
        int width = list.Entries.Length / list.Shape[0];
        Value[] entries = list.Entries[((first - 1) * width)..(last * width)];
        return new Operand(entries, [last - first + 1, .. list.Shape[1..]]) { Name = $"{list.Name}[{first}:{last}]" };
    }

    /// <summary>A @ B. A list counts as a row on the left, and as a column on the right.</summary>
    public static Operand Product(CallSite call)
    {
        (Operand left, Operand right) = (call.Arguments[0], call.Arguments[1]);
        if (left.Shape is not [.., var inner] || right.Shape is not [var height, ..] || inner != height)
            throw call.Mismatch(left, right);
        int width = right.Entries.Length / inner;
        call.Afford((long)left.Entries.Length * width);
        Value Dot(int entry) => Fold(Operations.Add, [.. Enumerable.Range(0, inner)
            .Select(term => left.Entries[(entry / width * inner) + term] * right.Entries[(term * width) + (entry % width)])]);
        Value[] entries = [.. Enumerable.Range(0, left.Entries.Length / inner * width).Select(Dot)];
        return new Operand(entries, [.. left.Shape[..^1], .. right.Shape[1..]]) { Name = $"{left.Name} @ {right.Name}" };
    }

    private static Operand Listed(CallSite call) => call.Arguments[0] is { Shape.Length: > 0 } list
        ? list
        : throw call.Refuse($"{call.Arguments[0].Describe()}, so it takes no index.");
}
