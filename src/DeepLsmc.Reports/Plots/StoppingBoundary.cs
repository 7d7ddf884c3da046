using DeepLsmc.Features;

namespace DeepLsmc.Reports;

/// <summary>The level beyond which the holder stops on one date.</summary>
/// <param name="Time">In years.</param>
/// <param name="Level">Has as many paths beyond it as there are paths on which the holder stops.</param>
/// <param name="Above">Whether the stops lie above it.</param>
/// <param name="Separates">Whether nearly all the stops lie on that side, and nearly all other paths on the other.</param>
internal readonly record struct Threshold(double Time, double Level, bool Above, bool Separates);

/// <summary>Finds the holder's stopping boundary in the plotted level, where there is one.</summary>
internal static class StoppingBoundary
{
    private const int FewestStops = 4;

    // Paths on the wrong side, as a share of the stops or of the other paths, whichever are fewer.
    // A misplaced stop displaces another path, so this lets one stop in ten be misplaced.
    private const double MostMisplaced = 0.2;

    /// <summary>Empty if the holder hardly ever stops, or if on most dates no one level tells where.</summary>
    public static Threshold[] Of(PathSample sample)
    {
        Threshold[] all = [.. Candidates(sample)];

        // Options and annuities show a typical level even where other states blur it. Formulas may stop in a region of any shape.
        if (sample.Plan.Layout.Rights == Rights.Positive)
            return all;
        bool above = MostlyAbove(all);
        Threshold[] sound = [.. all.Where(threshold => threshold.Separates && threshold.Above == above)];
        return 2 * sound.Length > all.Length ? sound : [];
    }

    public static bool MostlyAbove(Threshold[] thresholds) =>
        2 * thresholds.Count(threshold => threshold.Above) > thresholds.Length;

    private static IEnumerable<Threshold> Candidates(PathSample sample)
    {
        foreach ((int date, List<PathPoint> points) in sample.ByDate.Index())
        {
            double[] stopped = [.. points.Where(point => point.HolderStops).Select(point => point.Level)];
            int others = points.Count - stopped.Length;
            int fewer = Math.Min(stopped.Length, others);
            if (fewer < FewestStops)
                continue;
            bool above = stopped.Average() > points.Average(point => point.Level);
            double level = points.Select(point => point.Level).Order().ElementAt(above ? others : stopped.Length);
            int misplaced = points.Count(point => point.HolderStops != (above ? point.Level >= level : point.Level < level));
            yield return new Threshold(sample.Policy.Dates[date], level, above, misplaced <= MostMisplaced * fewer);
        }
    }
}
