using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// The observations that a network learns a decision from: those that a screen finds closest, and an even sprinkling of the
/// others. That choice depends on the inputs alone, so it adds no bias. The few that flatly contradict the screen join them.
/// </summary>
internal sealed class Focus(int inputs, Workers workers)
{
    // The scaling and the cut-off for closeness are read from about so many of the first observations.
    private const int HeadRows = 8192;

    // Of the observations that are kept, about one in so many is for the sprinkling.
    private const int Sprinkled = 4;

    // By block, the chosen observations, one column after another.
    private float[][] chosen = [];
    private int capacity;

    /// <summary>The first observations, as they are.</summary>
    public Sample Head { get; } = new(inputs, inputs + 1, HeadRows + Rows.Width);

    /// <summary>The chosen ones, with scaled inputs.</summary>
    public Sample Kept { get; private set; } = new(inputs, inputs + 1, 0);

    /// <summary>Fills <see cref="Head"/>, and returns the number of all observations.</summary>
    public int Survey(Observations observations)
    {
        var counts = new int[observations.Blocks];
        workers.For(counts.Length, block =>
        {
            using var keep = new Scratch(1);
            observations.Keep(block, keep.Rows);
            counts[block] = Rows.Width - keep[0].Count(0f);
        });
        int blocks = 0;
        for (int rows = 0; blocks < counts.Length && rows < HeadRows; blocks++)
            rows += counts[blocks];
        Head.Collect(blocks, observations.Keep, observations.Write, workers);
        return counts.Sum();
    }

    /// <summary>Fills <see cref="Kept"/>.</summary>
    /// <param name="observations">To choose from.</param>
    /// <param name="scaling">Of their inputs.</param>
    /// <param name="choice">What to look for.</param>
    public void Choose(Observations observations, Scaling scaling, Choice choice)
    {
        choice = choice.Share < 1 ? choice : choice with { Screen = null, Share = 1 };
        float cutOff = choice.Screen is { } screen ? CutOff(scaling, screen, choice.Share * (Sprinkled - 1) / Sprinkled) : 0;
        Array.Resize(ref chosen, observations.Blocks);
        var starts = new int[observations.Blocks + 1];
        workers.For(observations.Blocks, block =>
        {
            using var rows = new Scratch(inputs + 1);
            using var marks = new Scratch(2);
            observations.Write(block, rows.Rows);
            observations.Keep(block, marks.Rows.Slice(1, 1));
            Mark(rows.Rows, scaling, choice, cutOff, marks[0]);
            int spacing = (int)Math.Round((choice.Screen is null ? 1 : Sprinkled) / choice.Share);
            int passed = (int)((((long)block * Rows.Width) + choice.Turn) % spacing);
            for (int path = (spacing - passed) % spacing; path < Rows.Width; path += spacing)
                marks[0][path] = 1;
            TensorPrimitives.MinNumber(marks[0], marks[1], marks[0]);
            starts[block + 1] = SetAside(block, rows.Rows, marks[0]);
        });
        for (int block = 0; block < observations.Blocks; block++)
            starts[block + 1] += starts[block];
        Join(starts, scaling);
    }

    /// <summary>Writes 1 where the score is close, or the response is a surprise.</summary>
    private void Mark(Rows rows, Scaling scaling, Choice choice, float cutOff, Span<float> marks)
    {
        marks.Clear();
        if (choice.Screen is null)
            return;
        choice.Screen.Score(scaling, rows, marks);
        Span<Vector<float>> score = marks.Vectors();
        Span<Vector<float>> response = rows.Vectors(inputs);
        for (int v = 0; v < score.Length; v++)
        {
            Vector<int> far = (Vector.Abs(score[v]) - cutOff).AboveZero();
            Vector<int> surprise = ((response[v] * Vector.CopySign(Vector<float>.One, -score[v])) - choice.Surprise).AboveZero();
            score[v] = Vector<float>.One.Where(~far | surprise);
        }
    }

    private float CutOff(Scaling scaling, Screen screen, double share)
    {
        var distances = new float[Head.Count / Rows.Width * Rows.Width];
        workers.For(distances.Length / Rows.Width, block =>
        {
            using var rows = new Scratch(inputs);
            Span<float> scores = distances.AsSpan(block * Rows.Width, Rows.Width);
            Head.Load(0, block, rows.Rows);
            screen.Score(scaling, rows.Rows, scores);
            TensorPrimitives.Abs(scores, scores);
        });
        return ArrayStatistics.QuantileInplace(distances, share);
    }

    private int SetAside(int block, Rows rows, ReadOnlySpan<float> marks)
    {
        Span<int> paths = stackalloc int[Rows.Width];
        int count = 0;
        for (int path = 0; path < marks.Length; path++)
        {
            paths[count] = path;
            count += marks[path] > 0 ? 1 : 0;
        }

        if (chosen[block] is null || chosen[block].Length < count * rows.Count)
            chosen[block] = new float[Math.Min(2 * count, Rows.Width) * rows.Count];
        for (int column = 0; column < rows.Count; column++)
        {
            ReadOnlySpan<float> source = rows[column];
            Span<float> kept = chosen[block].AsSpan(column * count, count);
            for (int row = 0; row < kept.Length; row++)
                kept[row] = source[paths[row]];
        }

        return count;
    }

    private void Join(int[] starts, Scaling scaling)
    {
        if (starts[^1] > capacity)
        {
            capacity = starts[^1] + (starts[^1] / 4);
            Kept = new Sample(inputs, inputs + 1, capacity);
        }

        Kept.Count = starts[^1];
        workers.For(chosen.Length, block =>
        {
            int count = starts[block + 1] - starts[block];
            for (int column = 0; column <= inputs; column++)
                chosen[block].AsSpan(column * count, count).CopyTo(Kept.Writable(column)[starts[block]..]);
        });
        workers.For(inputs, input =>
        {
            Span<float> column = Kept.Writable(input)[..(Rows.BlocksFor(Kept.Count) * Rows.Width)];
            scaling.Apply(input, column, column);
        });
    }

    /// <param name="Share">Of the observations, to keep.</param>
    /// <param name="Screen">Null keeps only a sprinkling.</param>
    /// <param name="Surprise">The size of a response that flatly contradicts a score of the other sign.</param>
    /// <param name="Turn">Moves the sprinkling to other observations.</param>
    internal readonly record struct Choice(double Share, Screen? Screen, float Surprise, int Turn);
}
