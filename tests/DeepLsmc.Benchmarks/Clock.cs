using System.Diagnostics;

namespace DeepLsmc.Benchmarks;

internal static class Clock
{
    public static double Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>The median seconds of each piece of work. They take turns, after a round to warm up, so that drift hits all alike.</summary>
    public static double[] Race(int rounds, params Action[] works)
    {
        double[][] times = [.. Enumerable.Range(0, rounds + 1).Select(_ => works.Select(Once).ToArray()).ToArray().Skip(1)];
        return [.. works.Select((_, work) => times.Select(round => round[work]).Order().ElementAt(rounds / 2))];
    }

    public static Action Repeat(int times, Action work) => () =>
    {
        for (int i = 0; i < times; i++)
            work();
    };
}
