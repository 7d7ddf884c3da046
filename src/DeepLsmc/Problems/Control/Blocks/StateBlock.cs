namespace DeepLsmc.Problems;

/// <summary>The states of many paths on one date.</summary>
internal sealed class StateBlock(int capacity, int width)
{
    private readonly double[] values = new double[capacity * width];
    private readonly int[] modes = new int[capacity];
    private double[]? growth;

    public int Date { get; set; }

    public int Count { get; set; } = capacity;

    /// <summary>The entries of one state.</summary>
    public int Width => width;

    /// <summary>Shape [paths, entries].</summary>
    public Span<double> Values => values.AsSpan(0, Count * width);

    public Span<int> Modes => modes.AsSpan(0, Count);

    /// <summary>
    /// Where the layout <see cref="ControlLayout.Rescales"/>: the factor by which each path's action has multiplied all later
    /// amounts, or 0 if it ended the contract. <see cref="IBlockModel.Act"/> writes it, and copies leave it out.
    /// </summary>
    public Span<double> Growth => (growth ??= new double[modes.Length]).AsSpan(0, Count);

    public State this[int path]
    {
        get => new(Date, modes[path], Memory(path));
        set => modes[path] = value.CopyTo(Memory(path)).Mode;
    }

    public Span<double> Memory(int path) => values.AsSpan(path * width, width);

    /// <summary>Becomes a copy of another block.</summary>
    public void CopyFrom(StateBlock source) => CopyFrom(source, 0, source.Count);

    /// <summary>Becomes a copy of some consecutive paths of another block.</summary>
    public void CopyFrom(StateBlock source, int first, int count)
    {
        Date = source.Date;
        Count = count;
        source.Values.Slice(first * width, count * width).CopyTo(values);
        source.Modes.Slice(first, count).CopyTo(modes);
    }

    /// <summary>Writes its paths into another block, from one of that block's on.</summary>
    public void CopyTo(StateBlock destination, int first)
    {
        Values.CopyTo(destination.values.AsSpan(first * width));
        Modes.CopyTo(destination.modes.AsSpan(first));
    }

    /// <summary>Sets every path to the model's initial state.</summary>
    public void Start(ControlModel model)
    {
        var state = new State(0, 0, new double[width]);
        model.Start(ref state);
        Date = 0;
        Fill(state);
    }

    /// <summary>Sets every path to one state.</summary>
    public void Fill(State state)
    {
        Modes.Fill(state.Mode);
        Span<double> all = Values;
        state.Values.CopyTo(all);
        for (int filled = width; filled < all.Length; filled *= 2)
            all[..Math.Min(filled, all.Length - filled)].CopyTo(all[filled..]);
    }
}

/// <summary>By path, what a step does besides moving the state. See <see cref="Outcome"/>.</summary>
internal sealed class Outcomes(int capacity)
{
    public double[] Discounts { get; } = new double[capacity];

    public double[] Flows { get; } = new double[capacity];

    public double[] Probabilities { get; } = new double[capacity];
}
