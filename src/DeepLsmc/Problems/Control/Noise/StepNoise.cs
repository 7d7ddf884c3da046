using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// All that is random in one step of some paths, a row for each quantity. The first rows are what martingales read. The
/// <see cref="NoiseSource"/> says what the others are.
/// </summary>
internal sealed class StepNoise(int rows, int capacity)
{
    private readonly float[] values = new float[rows * capacity];

    public int RowCount => rows;

    public Span<float> this[int row] => values.AsSpan(row * capacity, capacity);

    /// <summary>Fills the paths of one block.</summary>
    public void Write(Rows block, int firstPath)
    {
        for (int row = 0; row < rows; row++)
            block[row].CopyTo(this[row][firstPath..]);
    }

    /// <summary>Gives every path the same noise.</summary>
    public void Fill(ReadOnlySpan<double> noise)
    {
        for (int row = 0; row < noise.Length; row++)
            this[row].Fill((float)noise[row]);
    }

    public double[] Of(int path) => [.. Enumerable.Range(0, rows).Select(row => (double)this[row][path])];
}

/// <summary>Gives the noise of one block of paths, date by date. One per thread.</summary>
internal abstract class NoiseSource
{
    /// <summary>Moves to another block of paths.</summary>
    public abstract void Start(Draw draw);

    /// <summary>
    /// The noise of the step from a date, valid until the next call. Unless it was recorded, ask in order from 0.
    /// </summary>
    public abstract Rows On(int date);

    /// <summary>
    /// Draws what is random in the initial states of the block, whose paths start at <paramref name="firstPath"/>.
    /// </summary>
    public virtual void DrawStart(ControlModel model, StateBlock states, int firstPath)
    {
    }
}
