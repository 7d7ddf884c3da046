namespace DeepLsmc.Problems;

/// <summary>The states of many paths on one date.</summary>
internal sealed class StateBlock(int capacity, int width)
{
    private readonly double[] values = new double[capacity * width];
    private readonly int[] modes = new int[capacity];

    public int Date { get; set; }

    public int Count { get; set; } = capacity;

    public State this[int path]
    {
        get => new(Date, modes[path], Memory(path));
        set => modes[path] = value.CopyTo(Memory(path)).Mode;
    }

    public Span<double> Memory(int path) => values.AsSpan(path * width, width);

    /// <summary>Sets every path to the model's initial state.</summary>
    public void Start(ControlModel model)
    {
        var state = new State(0, 0, new double[width]);
        model.Start(ref state);
        (Date, Count) = (0, modes.Length);
        for (int path = 0; path < Count; path++)
            this[path] = state;
    }
}
