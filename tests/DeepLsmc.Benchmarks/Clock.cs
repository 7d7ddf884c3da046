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
    public static double[] Race(int rounds, params Action[] works) => Race(rounds, Once, works);

    /// <summary>The same in the processor time of this process, which other programs disturb far less.</summary>
    public static double[] RaceOnProcessor(int rounds, params Action[] works) => Race(rounds, work =>
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }, works);

    public static Action Repeat(int times, Action work) => () =>
    {
        for (int i = 0; i < times; i++)
            work();
    };

    private static double[] Race(int rounds, Func<Action, double> time, Action[] works)
    {
        double[][] times = [.. Enumerable.Range(0, rounds + 1).Select(_ => works.Select(time).ToArray()).ToArray().Skip(1)];
        return [.. works.Select((_, work) => times.Select(round => round[work]).Order().ElementAt(rounds / 2))];
    }
}
