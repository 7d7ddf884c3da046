namespace DeepLsmc.Mortality.Tables;

/// <summary>Narrows a file's tables to the one that the user means, and asks wherever more than one fits.</summary>
internal sealed class TableChoice(TableKeys keys)
{
    private const string Quantities = "Give qx for probabilities of death, mx for central rates, lx for survivors "
        + "or px for probabilities of survival. mortality.column chooses a column.";

    private readonly TableFilter filter = new(keys.File, "mortality");

    /// <summary>The file's tables. Those of unknown content count only if there are no others, or their sheet is named.</summary>
    public List<RawTable> Candidates()
    {
        var request = new TableRequest(keys.Sheet, keys.Column, keys.AgeColumn, keys.Quantity, keys.SelectAges);
        List<RawTable> all = OfOneIndicator([.. TableFile.Read(keys.File, request)]);
        List<RawTable> known =
            all.FindAll(table => table.Label.Evidence != Evidence.None || TableFilter.IsOnSheet(table, keys.Sheet));
        return known.Count > 0 ? known : all;
    }

    /// <summary>One table, or select tables and then their ultimate one.</summary>
    public List<RawTable> Choose()
    {
        List<RawTable> tables = Candidates();
        if (keys.Sheet is not null || !(IsSelectSeries(tables) || TableFilter.SexTellsSheets(tables)))
            tables = filter.BySheet(tables, keys.Sheet);
        if (keys.Quantity is null && tables.TrueForAll(table => table.Label.Evidence == Evidence.None))
            throw Unexplained(tables[0]);
        tables = filter.BySex(tables, keys.Sex);
        if (tables.Count > 1 && !IsSelectSeries(tables))
            throw filter.SeveralColumns(tables);
        if (tables.Select(table => table.Fault).FirstOrDefault(fault => fault is not null) is var (key, reason))
            throw key is null ? new InvalidInputException(reason) : new InvalidInputException(key, reason);
        if (keys.Quantity is null && tables.Find(table => table.Label.Doubt is not null) is { } doubted)
            throw Doubted(doubted);
        if (keys.Quantity is null && tables.Exists(ResemblesScale))
        {
            throw new InvalidInputException(
                "mortality.quantity",
                $"is needed: {keys.File} does not say what its figures are, and they look like rates of improvement. "
                + $"{ScaleWords.Place} {Quantities}");
        }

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

    /// <summary>Whether figures of which nothing is said lie just below 0, or are small and fall towards old age.</summary>
    private static bool ResemblesScale(RawTable table)
    {
        const int OldAge = 85;
        const double LargestImprovement = 0.05;
        if (table.Label.Evidence != Evidence.Custom)
            return false;
        double Greatest(int from, int to) => table.Entries.Where(entry => entry.Key.Age >= from && entry.Key.Age < to)
            .Select(entry => entry.Value.Decimal(table.Label.Per)).DefaultIfEmpty(double.NaN).Max();
        double old = Greatest(OldAge, int.MaxValue);
        return table.Entries.Values.Any(entry => entry.Figure is > -LargestImprovement and < 0)
            || (old < LargestImprovement && old < Greatest(1, OldAge));
    }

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

    private InvalidInputException Unexplained(RawTable table) => new(
        "mortality.quantity",
        $"is needed: {keys.File} does not say what its figures are. The headings are {table.Headings}. {Quantities}"
        + (table.Label.NamesScale ? $" {ScaleWords.Place}" : ""));

    private InvalidInputException Doubted(RawTable table) => new(
        "mortality.quantity",
        $"is needed: in {keys.File}, {table.Label.Doubt} speaks of something other than mortality over one year. "
        + $"The headings are {table.Headings}. Go on only if the figures are that after all. {Quantities}"
        + (table.Label.NamesScale ? $" {ScaleWords.Place}" : ""));
}
