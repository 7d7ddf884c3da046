using System.Text.RegularExpressions;
using DeepLsmc.Files;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Reads paths from a table with a row per path and time, in any order, or with a column per time.</summary>
internal sealed partial class ScenarioReader
{
    private const int LargestMegabytes = 16 << 10;
    private const long MostNumbers = 1 << 29;
    private const int MostTitleRows = 100;

    private readonly Sheet sheet;

    // Times, and the figures of each path, in the order in which the file first gives them.
    private readonly Dictionary<double, int> times = [];
    private readonly List<float[]> paths = [];
    private readonly Dictionary<string, int> names = new(StringComparer.Ordinal);
    private string[] fields = ["price"];
    private long numbers;

    private ScenarioReader(Sheet sheet) => this.sheet = sheet;

    public static ScenarioSet Read(string path) => FileCache<ScenarioSet>.Get(path, 1, () => TextFile.Guard(path, "scenario file", LargestMegabytes, () =>
        Sheet.Read(path).Select(sheet => new ScenarioReader(sheet).Find(path)).OfType<ScenarioSet>().Take(2).ToList() switch
        {
            [var only] => only,
            [] => throw new InvalidInputException($"{path} holds no scenarios. It needs the headings path, time and price, or a heading for each time from 0."),
            _ => throw new InvalidInputException($"{path} holds scenarios on several sheets. Keep one."),
        }));

    private ScenarioSet? Find(string path)
    {
        for (int row = 0; row < MostTitleRows && sheet.Next(); row++)
        {
            string[] headings = [.. sheet.Cells().Select(Sheet.Heading).Select(heading => heading switch
            {
                "scenario" or "id" or "sim" or "simulation" or "path_id" or "scenario_id" or "" => "path",
                "t" or "year" or "years" => "time",
                "spot" or "price_1" => "price",
                "discount_factor" or "deflator" => ScenarioSet.Discount,
                _ => heading,
            })];
            int first = headings[0] == "path" ? 1 : 0;
            if (headings.Contains("path") && headings.Contains("time"))
                ReadLong(headings);
            else if (headings.Length > first + 1 && TimeOfHeading(first) == 0)
                ReadWide(first, headings.Length);
            else
                continue;
            return paths.Count > 0 ? Finish(path) : null;
        }

        return null;
    }

    private double? TimeOfHeading(int column) => sheet.Number(column) ?? (Prefix.Match(sheet[column].ToString()) is { Success: true } prefix
        ? TypedNumber.Parse(sheet[column][prefix.Length..], sheet[column].Contains(',') ? ',' : '.')
        : null);

    private void ReadLong(string[] headings)
    {
        int assets = headings.Count(heading => heading.StartsWith("price", StringComparison.Ordinal));
        fields = [.. Enumerable.Range(1, Math.Max(assets, 1)).Select(asset => asset == 1 ? "price" : $"price_{asset}"), .. ScenarioSet.Extras.Intersect(headings)];
        if (!headings.Order().SequenceEqual(fields.Append("path").Append("time").Order()))
        {
            throw sheet.Refuse(
                $"the headings are {TextFile.Printable(string.Join(", ", headings))}. They must be path, time and price, once each, "
                + $"and may include price_2, price_3 and so on, {string.Join(", ", ScenarioSet.Extras)}.");
        }

        (int pathColumn, int timeColumn) = (Array.IndexOf(headings, "path"), Array.IndexOf(headings, "time"));
        int[] columns = [.. fields.Select(field => Array.IndexOf(headings, field))];
        var lookup = names.GetAlternateLookup<ReadOnlySpan<char>>();
        while (sheet.Next())
        {
            sheet.CheckWidth(headings.Length);
            ReadOnlySpan<char> name = sheet[pathColumn];
            if (!lookup.TryGetValue(name, out int path))
            {
                lookup[name] = path = paths.Count;
                paths.Add([]);
            }

            int time = IndexOfTime(sheet.Number(timeColumn), timeColumn);
            float[] figures = Reserve(path, time);
            if (!float.IsNaN(figures[time * fields.Length]))
                throw sheet.Refuse($"path {TextFile.Printable(name)} has the time {TextFile.Printable(sheet[timeColumn])} a second time.");
            for (int field = 0; field < columns.Length; field++)
                figures[(time * fields.Length) + field] = Figure(columns[field], fields[field]);
        }
    }

    private void ReadWide(int first, int width)
    {
        for (int column = first; column < width; column++)
        {
            if (IndexOfTime(TimeOfHeading(column), column) != column - first)
                throw sheet.Refuse($"the time {TextFile.Printable(sheet[column])} heads two columns.");
        }

        while (sheet.Next())
        {
            sheet.CheckWidth(width);
            paths.Add([]);
            float[] figures = Reserve(paths.Count - 1, times.Count - 1);
            for (int column = first; column < width; column++)
                figures[column - first] = Figure(column, fields[0]);
        }
    }

    private int IndexOfTime(double? time, int column)
    {
        if (time is not (>= 0 and <= 200 and double years))
            throw sheet.Refuse($"the time \"{TextFile.Printable(sheet[column])}\" must be a number of years from 0 to 200.");
        if (times.TryGetValue(years, out int index))
            return index;
        return times.Count <= TimeGrid.MostDates ? times[years] = times.Count : throw sheet.Refuse($"there are more than {TimeGrid.MostDates} different times.");
    }

    private float[] Reserve(int path, int time)
    {
        float[] old = paths[path];
        if ((time + 1) * fields.Length <= old.Length)
            return old;
        var grown = new float[Math.Max(time < times.Count - 1 && old.Length > 0 ? 0 : 2 * old.Length, times.Count * fields.Length)];
        if ((numbers += grown.Length - old.Length) > MostNumbers)
            throw sheet.Refuse($"the file holds more than the limit of {MostNumbers:N0} numbers. Use fewer paths or times.");
        old.CopyTo(grown, 0);
        grown.AsSpan(old.Length).Fill(float.NaN);
        return paths[path] = grown;
    }

    private float Figure(int column, string field)
    {
        (double low, double high) = field switch { ScenarioSet.Discount => (1e-15, 1e3), ScenarioSet.Variance => (0, 1e3), ScenarioSet.ShortRate => (-1, 1), _ => (0, 1e15) };
        return sheet.Number(column) is { } figure && figure >= low && figure <= high
            ? (float)figure
            : throw sheet.Refuse(Invariant($"the {field} \"{TextFile.Printable(sheet[column])}\" must be a number between {low:G3} and {high:G3}."));
    }

    private ScenarioSet Finish(string file)
    {
        KeyValuePair<double, int>[] order = [.. times.OrderBy(time => time.Key)];
        if (order[0].Key != 0)
            throw new InvalidInputException(Invariant($"{file} starts at time {order[0].Key}, but must give each path at time 0."));
        for (int path = 0; path < paths.Count; path++)
        {
            float[] given = paths[path], sorted = paths[path] = new float[order.Length * fields.Length];
            string Name() => names.Count > 0 ? TextFile.Printable(names.First(name => name.Value == path).Key) : $"{path + 1}";
            for (int time = 0; time < order.Length; time++)
            {
                int at = order[time].Value * fields.Length;
                if (at >= given.Length || float.IsNaN(given[at]))
                    throw new InvalidInputException(Invariant($"{file}: path {Name()} lacks the time {order[time].Key}. Every path needs every time."));
                given.AsSpan(at, fields.Length).CopyTo(sorted.AsSpan(time * fields.Length));
            }

            for (int field = 0; field < fields.Length; field++)
            {
                float start = fields[field] == ScenarioSet.Discount ? 1 : paths[0][field];
                if (Math.Abs(sorted[field] - start) > 1e-5 * Math.Abs(start))
                    throw new InvalidInputException(Invariant($"{file}: the {fields[field]} of path {Name()} starts at {sorted[field]}, but must start at {start} on every path."));
            }
        }

        return new ScenarioSet([.. order.Select(time => time.Key)], fields, [.. paths]);
    }

    [GeneratedRegex(@"^(t|time|year)[\s_=]*", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Prefix { get; }
}
