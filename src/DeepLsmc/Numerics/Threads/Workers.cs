using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.ExceptionServices;

namespace DeepLsmc.Numerics;

/// <summary>Parallel loops that can be cancelled, and whose sums do not depend on the number of threads.</summary>
/// <param name="threads">The most threads to use.</param>
/// <param name="cancellation">Checked before every item.</param>
public sealed class Workers(int threads, CancellationToken cancellation = default)
{
    private const int MostGroups = 32;

    private readonly Crew crew = new();

    /// <summary>Adds the terms of the items <c>from ≤ i &lt; to</c> to <paramref name="sums"/>.</summary>
    internal delegate void RangeSum(int from, int to, Span<double> sums);

    /// <summary>The most threads that a loop uses.</summary>
    public int Threads { get; } = Require.Count(threads, 1, 4096, nameof(Threads));

    /// <summary>Runs <paramref name="body"/> for 0 ≤ i &lt; <paramref name="count"/>, and rethrows the first failure as it is.</summary>
    public void For(int count, Action<int> body) => For(count, () => body, static (i, action) => action(i));

    internal void ThrowIfCancelled() => cancellation.ThrowIfCancellationRequested();

    /// <summary>A loop with a state per thread.</summary>
    internal void For<TState>(int count, Func<TState> createState, Action<int, TState> body)
    {
        int next = 0, threadCount = Math.Min(Threads, count);
        int run = Math.Max(1, count / (32 * Threads));
        ExceptionDispatchInfo? failure = null;
        void Work()
        {
            try
            {
                TState state = createState();
                for (int from; (from = Interlocked.Add(ref next, run) - run) < count;)
                {
                    for (int i = from; i < Math.Min(from + run, count) && failure is null; i++)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        body(i, state);
                    }
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        if (threadCount == 1)
            Work();
        else if (threadCount > 1)
            crew.Run(Work, threadCount - 1);
        failure?.Throw();
    }

    /// <summary>
    /// Sums vectors over items. The items fall into groups that depend on <paramref name="count"/> alone, and the
    /// groups are added in order, so rounding is the same on any number of threads.
    /// </summary>
    /// <param name="count">The number of items.</param>
    /// <param name="grain">The fewest items that are worth a group.</param>
    /// <param name="total">Receives the sums.</param>
    /// <param name="createAdder">Called once per thread.</param>
    internal void Sum(int count, int grain, Span<double> total, Func<RangeSum> createAdder)
    {
        int groups = Math.Clamp(count / grain, Math.Min(2, count), MostGroups), length = total.Length;
        var parts = new double[groups][];
        For(groups, createAdder, (group, add) =>
        {
            parts[group] = ArrayPool<double>.Shared.Rent(length);
            Span<double> sums = parts[group].AsSpan(0, length);
            sums.Clear();
            add((int)((long)count * group / groups), (int)((long)count * (group + 1) / groups), sums);
        });
        total.Clear();
        foreach (double[] part in parts)
        {
            TensorPrimitives.Add(total, part.AsSpan(0, length), total);
            ArrayPool<double>.Shared.Return(part);
        }
    }
}
