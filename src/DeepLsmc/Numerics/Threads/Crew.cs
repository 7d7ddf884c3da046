using System.Diagnostics;

namespace DeepLsmc.Numerics;

/// <summary>
/// Lends pool threads to a caller's loops. A backward pass runs thousands of loops of about a millisecond, and waking a thread
/// takes a good part of that, so helpers stay awake briefly for the next. The caller never waits for one that has not started.
/// </summary>
internal sealed class Crew
{
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(2);

    private volatile Job? current;
    private int helpers;

    /// <summary>Runs <paramref name="work"/> here, and on up to so many other threads at once. It must not throw.</summary>
    public void Run(Action work, int others)
    {
        var job = new Job(work, others);
        current = job;
        while (Interlocked.Increment(ref helpers) <= others)
            ThreadPool.UnsafeQueueUserWorkItem(static crew => crew.Help(), this, preferLocal: false);
        Interlocked.Decrement(ref helpers);
        work();
        current = null;
        job.Running.Signal();
        if (!SpinUntil(() => job.Running.IsSet))
            job.Running.Wait();
    }

    private static bool SpinUntil(Func<bool> done)
    {
        long start = Stopwatch.GetTimestamp();
        for (var spinner = default(SpinWait); !done(); spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (Stopwatch.GetElapsedTime(start) > Linger)
                return false;
        }

        return true;
    }

    private void Help()
    {
        Job? last = null;
        bool Waiting() => current is { } job && job != last;
        while (true)
        {
            if (!SpinUntil(Waiting))
            {
                // A job that came just now counted on this helper.
                Interlocked.Decrement(ref helpers);
                if (!Waiting())
                    return;
                Interlocked.Increment(ref helpers);
            }

            last = current;
            last?.Join();
        }
    }

    private sealed class Job(Action work, int places)
    {
        private int places = places;

        public CountdownEvent Running { get; } = new(1);

        public void Join()
        {
            if (Interlocked.Decrement(ref places) < 0 || !Running.TryAddCount())
                return;
            work();
            Running.Signal();
        }
    }
}
