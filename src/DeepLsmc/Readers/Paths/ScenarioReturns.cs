using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Turns each step's returns into prices, and tells the two apart. Paths have the shape [path][time, field].</summary>
/// <param name="file">For messages.</param>
/// <param name="values">One of the kinds of return.</param>
/// <param name="fields">As <see cref="ScenarioSet.Fields"/>.</param>
internal sealed class ScenarioReturns(string file, ScenarioValues values, string[] fields)
{
    public const string Advice =
        "If the figures are each step's returns, set values to \"gross-returns\" (1.02) or \"returns\" (0.02).";

    private const string Key = "market.values";

    // The paths that are measured, and the fewest pairs of neighbouring figures that can tell.
    private const int MostPaths = 1024;
    private const int FewestPairs = 100;

    private readonly int assets = fields.Except(ScenarioSet.Extras).Count();
    private readonly int offset = values == ScenarioValues.Returns ? 1 : 0;

    /// <summary>
    /// A random walk's variance at least doubles from the first half of its times to the second, and its neighbouring figures
    /// have a correlation of √½ or more. Returns have neither.
    /// </summary>
    public static void RefuseAsPrices(string file, string[] fields, float[][] paths)
    {
        foreach ((int field, string name) in fields.Except(ScenarioSet.Extras).Index())
        {
            if (Spread(paths, field, fields.Length) is not { Growth: < 1.5, Correlation: < 0.5 })
                continue;
            throw new InvalidInputException(
                Key,
                $"is missing: in {file} the spread of {name} does not grow with time, as that of prices does. "
                + $"{Advice} If they are prices, set it to \"prices\".");
        }
    }

    /// <summary>The same paths from other prices than 1.</summary>
    public static ScenarioSet From(IReadOnlyList<double> spots, ScenarioSet set)
    {
        float Scaled(float figure, int at) =>
            at % set.Fields.Length is var field && field < spots.Count ? (float)(figure * spots[field]) : figure;
        return set with { Paths = [.. set.Paths.Select(path => path.Select(Scaled).ToArray())] };
    }

    /// <summary>Prices from 1 at time 0. A first column of ones or zeros is that time; any other is the first step.</summary>
    public (double[] Times, float[][] Paths) Compound(double[] times, float[][] paths)
    {
        bool StartsAt(float mark) => paths.All(path => path.Take(assets).All(figure => figure == mark));
        if (times[0] > 0 || !(StartsAt(0) || StartsAt(1)))
        {
            times = WithStart(times);
            float[] start = [.. fields.Select(_ => 1f)];
            for (int path = 0; path < paths.Length; path++)
                paths[path] = [.. start, .. paths[path]];
        }

        for (int asset = 0; asset < assets && times.Length > 1; asset++)
            Check(paths, asset);
        for (int path = 0; path < paths.Length; path++)
        {
            for (int asset = 0; asset < assets; asset++)
                Compound(paths[path], asset, path);
        }

        return (times, paths);
    }

    /// <summary>
    /// After time 0: the later half's variance over the earlier half's, the correlation of neighbouring times, and the last
    /// standard deviation. Null if the figures are too few.
    /// </summary>
    private static (double Growth, double Correlation, double Last)? Spread(float[][] paths, int field, int fields)
    {
        float[][] sample = [.. paths.Take(MostPaths)];
        int steps = (paths[0].Length / fields) - 1;
        if (sample.Length < 4 || sample.Length * (steps - 1) < FewestPairs)
            return null;
        IEnumerable<double> At(int time) => sample.Select(path => (double)path[(time * fields) + field]);
        double[] variances = [.. Enumerable.Range(1, steps).Select(time => At(time).Variance())];
        double covariance = Enumerable.Range(1, steps - 1).Sum(time => At(time).Covariance(At(time + 1)));
        double most = variances.Zip(variances.Skip(1), (one, next) => Math.Sqrt(one * next)).Sum();
        double growth = variances.TakeLast(steps / 2).Sum() / variances.Take(steps / 2).Sum();
        return (growth, covariance / most, Math.Sqrt(variances[^1]));
    }

    private double[] WithStart(double[] times)
    {
        bool counts = times.Index().All(time => time.Item == time.Index);
        if ((times[0] > 0 || counts) && fields.Skip(assets).All(field => field == ScenarioSet.Discount))
            return counts ? [.. times, times.Length] : [0, .. times];
        throw Refuse("it does not start with a return of 0 or 1 at time 0 on every path");
    }

    /// <summary>A step moves a price by less than half. Only a cash account's returns persist, and differ little.</summary>
    private void Check(float[][] paths, int asset)
    {
        double first = paths.Take(MostPaths).Select(path => path[fields.Length + asset]).Median();
        if (Math.Abs(first + offset - 1) > 0.5)
            throw Refuse(Invariant($"its first step's median is {first:G4}, a return of {100 * (first + offset - 1):G4}%"));
        if (Spread(paths, asset, fields.Length) is { Growth: > 1.5, Correlation: > 0.6, Last: > 0.05 })
            throw Refuse("the spread of its figures grows with time, as that of prices does");
    }

    private void Compound(float[] figures, int asset, int path)
    {
        double price = 1;
        figures[asset] = 1;
        for (int at = fields.Length + asset; at < figures.Length; at += fields.Length)
        {
            price *= (double)figures[at] + offset;
            figures[at] = price is >= 0 and <= 1e15 ? (float)price : throw Refuse(
                Invariant($"step {at / fields.Length} of path {path + 1} is {figures[at]}, which gives a price of {price:G4}"));
        }
    }

    private InvalidInputException Refuse(string reason) => new(
        Key,
        $"does not fit {file}: {reason}. A gain of 2% is 1.02 in \"gross-returns\", and 0.02 in \"returns\". Or set \"prices\".");
}
