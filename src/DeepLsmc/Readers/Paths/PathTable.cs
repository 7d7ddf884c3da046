using DeepLsmc.Files;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Gathers the figures of a sheet by path and time, in any order, and checks that they make whole paths.</summary>
/// <param name="sheet">Its current row is the place of any refusal.</param>
/// <param name="fields">As <see cref="ScenarioSet.Fields"/>.</param>
internal sealed class PathTable(Sheet sheet, string[] fields)
{
    private const long MostNumbers = 1 << 29;

    // Times, and the figures of each path, in the order in which the file first gives them.
    private readonly Dictionary<double, int> times = [];
    private readonly List<float[]> paths = [];
    private readonly Dictionary<string, int> names = new(StringComparer.Ordinal);
    private long numbers;

    public int Count => paths.Count;

    public string[] Fields => fields;

    /// <summary>Increasing, as the file has them.</summary>
    public double[] Times => [.. times.Keys.Order()];

    public int AddPath()
    {
        paths.Add([]);
        return paths.Count - 1;
    }

    public int PathNamed(ReadOnlySpan<char> name)
    {
        var lookup = names.GetAlternateLookup<ReadOnlySpan<char>>();
        return lookup.TryGetValue(name, out int path) ? path : lookup[name] = AddPath();
    }

    public int IndexOfTime(double time)
    {
        if (times.TryGetValue(time, out int index))
            return index;
        return times.Count <= TimeGrid.MostDates
            ? times[time] = times.Count
            : throw sheet.Refuse($"there are more than {TimeGrid.MostDates} different times.");
    }

    /// <summary>A figure for each field, which is NaN until it is set.</summary>
    public Span<float> At(int path, int time)
    {
        if ((time + 1) * fields.Length > paths[path].Length)
            Grow(path, time);
        return paths[path].AsSpan(time * fields.Length, fields.Length);
    }

    /// <summary>The number in a cell of the current row, if it lies in the field's range.</summary>
    public static float Figure(Sheet sheet, int column, string field)
    {
        (double low, double high) = field switch
        {
            ScenarioSet.Discount => (1e-15, 1e3),
            ScenarioSet.Variance => (0, 1e3),
            ScenarioSet.ShortRate => (-1, 1),
            _ => (-1e15, 1e15),
        };
        if (column < sheet.Count && sheet.Number(column) is { } figure && figure >= low && figure <= high)
            return (float)figure;
        string cell = $"the {field} \"{TextFile.Printable(sheet[column])}\" in column {column + 1}";
        throw sheet.Refuse(Invariant($"{cell} must be a number between {low:G3} and {high:G3}."));
    }

    /// <summary>Shape [path][time, field], in the order of <see cref="Times"/>.</summary>
    /// <param name="file">For messages.</param>
    public float[][] Sorted(string file)
    {
        KeyValuePair<double, int>[] order = [.. times.OrderBy(time => time.Key)];
        for (int path = 0; path < paths.Count; path++)
            paths[path] = Sorted(file, path, order);
        return [.. paths];
    }

    /// <summary>Refuses prices that do not all start alike at time 0.</summary>
    /// <param name="file">For messages.</param>
    /// <param name="first">Their first time.</param>
    /// <param name="prices">Shaped as <see cref="Sorted(string)"/> gives them.</param>
    /// <param name="advice">Ends the refusal, which a misjudged layout causes.</param>
    public void CheckStart(string file, double first, float[][] prices, string advice)
    {
        if (first != 0)
            throw new InvalidInputException(Invariant($"{file} starts at {first}, but must give each path at time 0.{advice}"));
        for (int path = 0; path < prices.Length; path++)
        {
            for (int field = 0; field < fields.Length; field++)
            {
                float start = fields[field] == ScenarioSet.Discount ? 1 : prices[0][field];
                if (Math.Abs(prices[path][field] - start) <= 1e-5 * Math.Abs(start))
                    continue;
                string found = Invariant($"the {fields[field]} of path {NameOf(path)} starts at {prices[path][field]}");
                throw new InvalidInputException(Invariant($"{file}: {found}, but must start at {start} on every path.{advice}"));
            }
        }
    }

    private float[] Sorted(string file, int path, KeyValuePair<double, int>[] order)
    {
        float[] given = paths[path];
        var sorted = new float[order.Length * fields.Length];
        for (int time = 0; time < order.Length; time++)
        {
            int at = order[time].Value * fields.Length;
            if (at >= given.Length || float.IsNaN(given[at]))
            {
                throw new InvalidInputException(
                    Invariant($"{file}: path {NameOf(path)} lacks the time {order[time].Key}. Every path needs every time."));
            }

            given.AsSpan(at, fields.Length).CopyTo(sorted.AsSpan(time * fields.Length));
        }

        return sorted;
    }

    private string NameOf(int path) =>
        names.Count > 0 ? TextFile.Printable(names.First(name => name.Value == path).Key) : $"{path + 1}";

    private void Grow(int path, int time)
    {
        float[] old = paths[path];
        int doubled = time < times.Count - 1 && old.Length > 0 ? 0 : 2 * old.Length;
        var grown = new float[Math.Max(doubled, times.Count * fields.Length)];
        numbers += grown.Length - old.Length;
        if (numbers > MostNumbers)
            throw sheet.Refuse($"the file holds more than the limit of {MostNumbers:N0} numbers. Use fewer paths or times.");
        old.CopyTo(grown, 0);
        grown.AsSpan(old.Length).Fill(float.NaN);
        paths[path] = grown;
    }
}

/// <summary>The paths on one sheet, with their times as the file has them.</summary>
/// <param name="Table">Their figures.</param>
/// <param name="Layout">In a few words, for the result.</param>
/// <param name="Unit">The unit of time that the headings state, if any.</param>
/// <param name="Advice">What to try if the paths start apart.</param>
internal sealed record FoundPaths(PathTable Table, string Layout, string? Unit, string Advice = "");
