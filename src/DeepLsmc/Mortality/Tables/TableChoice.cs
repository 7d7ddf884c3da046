using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Narrows a file's tables to the one that the user means, and asks wherever more than one fits.</summary>
internal sealed class TableChoice(LifeTableMortality keys)
{
    private const int MostChoicesShown = 60;
    private const string Quantities = "Give qx for probabilities of death, mx for central rates, lx for survivors "
        + "or px for probabilities of survival. mortality.column chooses a column.";

    /// <summary>The file's tables. Those of unknown content count only if there are no others, or their sheet is named.</summary>
    public List<RawTable> Candidates()
    {
        var request = new TableRequest(keys.Sheet, keys.Column, keys.AgeColumn, keys.Quantity, keys.SelectAges);
        List<RawTable> all = OfOneIndicator([.. TableFile.Read(keys.File, request)]);
        List<RawTable> known = all.FindAll(table => table.Label.Evidence != Evidence.None || Matches(SheetOf(table), keys.Sheet));
        return known.Count > 0 ? known : all;
    }

    /// <summary>One table, or select tables and then their ultimate one.</summary>
    public List<RawTable> Choose()
    {
        List<RawTable> tables = Candidates();
        if (keys.Sheet is not null || !(IsSelectSeries(tables) || SexTellsSheets(tables)))
            tables = Narrow(tables, "sheet", keys.Sheet, SheetOf);
        if (keys.Quantity is null && tables.TrueForAll(table => table.Label.Evidence == Evidence.None))
            throw Unexplained(tables[0]);
        tables = Narrow(tables, "sex", keys.Sex?.ToString(), SexOf);
        if (tables.Count > 1 && !IsSelectSeries(tables))
        {
            IEnumerable<string> columns =
                tables.Select(table => $"{table.Label.Position}: {TextFile.Printable(table.Label.Heading)}");
            throw new InvalidInputException(
                "mortality.column",
                $"must choose one of the columns that fit in {keys.File}, by heading or by number: "
                + $"{string.Join(", ", columns)}.");
        }

        if (tables.Select(table => table.Fault).FirstOrDefault(fault => fault is not null) is var (key, reason))
            throw key is null ? new InvalidInputException(reason) : new InvalidInputException(key, reason);
        if (keys.Quantity is null && tables.Find(table => table.Label.Doubt is not null) is { } doubted)
            throw Doubted(doubted);
        return SelectRows.Align(tables, keys);
    }

    /// <summary>Where rows hold different quantities, keeps the one that is asked for, or else the most direct.</summary>
    private List<RawTable> OfOneIndicator(List<RawTable> tables)
    {
        static TableQuantity? Indicated(RawTable table) =>
            table.Label is { HasIndicator: true, Evidence: Evidence.Stated } ? table.Label.Quantity : null;
        TableQuantity?[] held = [.. tables.Select(Indicated)];
        TableQuantity? best = keys.Quantity is { } wanted && held.Contains(wanted) ? wanted : held.Min();
        return tables.FindAll(table => !table.Label.HasIndicator || Indicated(table) == best);
    }

    private static string SexOf(RawTable table) => table.Label.Sex?.ToString().ToLowerInvariant() ?? "unstated";

    private static string SheetOf(RawTable table) => table.Label.Sheet ?? "1";

    private static bool Matches(string label, string? wanted) =>
        string.Equals(label.Trim(), wanted?.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>Select tables for different ages and the ultimate one after them are one table to their user.</summary>
    private static bool IsSelectSeries(List<RawTable> tables)
    {
        if (tables is not [_, .., var last] || tables.Select(table => table.Label.Sex).OfType<Sex>().Distinct().Count() > 1)
            return false;
        List<RawTable> select = tables[..^1];
        int[] ages = [.. select.SelectMany(table => table.Entries.Keys.Select(entry => entry.Age).Distinct())];
        return select.TrueForAll(table => table.Label.Axis == TableAxis.Duration) && DeathRates.IsUltimate(last)
            && ages.Distinct().Count() == ages.Length;
    }

    /// <summary>Sheets that the sex tells apart need no name.</summary>
    private static bool SexTellsSheets(List<RawTable> tables) => tables.TrueForAll(table => table.Label.Sex is not null)
        && tables.GroupBy(table => table.Label.Sex).All(ofSex => ofSex.DistinctBy(SheetOf).Count() == 1);

    private InvalidInputException Unexplained(RawTable table) => new(
        "mortality.quantity",
        $"is needed: {keys.File} does not say what its figures are. The headings are {table.Headings}. {Quantities}");

    private InvalidInputException Doubted(RawTable table) => new(
        "mortality.quantity",
        $"is needed: in {keys.File}, {table.Label.Doubt} speaks of something other than mortality over one year. "
        + $"The headings are {table.Headings}. Go on only if the figures are that after all. {Quantities}");

    private List<RawTable> Narrow(List<RawTable> tables, string key, string? wanted, Func<RawTable, string> label)
    {
        RawTable[] choices = [.. tables.DistinctBy(label)];

        // A bare number tells the user nothing, so the table's description goes with it.
        string Show(RawTable table) => key == "sheet" && label(table).All(char.IsAsciiDigit) && Describe(table) is { } words
            ? $"{label(table)} ({words})"
            : TextFile.Printable(label(table));
        string list = string.Join(", ", choices.Take(MostChoicesShown).Select(Show))
            + (choices.Length > MostChoicesShown ? ", ..." : "");
        if (wanted is null)
        {
            return choices.Length == 1
                ? tables
                : throw new InvalidInputException(
                    $"mortality.{key}", $"is needed: {keys.File} holds several tables. Choose from {list}.");
        }

        List<RawTable> kept = tables.FindAll(table => Matches(label(table), wanted));
        string given = TextFile.Printable(key == "sex" ? wanted.ToLowerInvariant() : wanted);
        return kept.Count > 0 ? kept : throw new InvalidInputException(
            $"mortality.{key}", $"cannot be {given}: in {keys.File} it is {list}. Choose from those, or leave it out.");
    }

    /// <summary>Descriptions begin alike and differ at their ends.</summary>
    private static string? Describe(RawTable table)
    {
        const int Longest = 110;
        string? words = table.Label.Position == 0 ? table.Label.Heading ?? table.Label.Title : table.Label.Title;
        return words is null
            ? null
            : string.Concat(words.TakeLast(Longest).Select(letter => char.IsControl(letter) ? ' ' : letter));
    }
}
