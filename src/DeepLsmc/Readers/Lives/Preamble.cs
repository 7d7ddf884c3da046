using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>The rows above the figures: titles, labels of column groups, and the Society of Actuaries' "Key:" rows.</summary>
internal sealed class Preamble
{
    private const int MostRows = 100;

    private readonly List<string[]> rows = [];

    // These outlast a table: those of the file's head hold for all its tables.
    private readonly Dictionary<string, string[]> fields = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>All the rows as one text.</summary>
    public string Text => string.Join(' ', rows.SelectMany(row => row));

    /// <summary>The first row that holds more than a word or two.</summary>
    public string? Title => Field("Table Name") ?? rows.Select(row => string.Join(' ', row).Trim())
        .Where(line => line.Any(char.IsLetter)).OrderBy(line => !line.Contains("table", StringComparison.OrdinalIgnoreCase)
            && !line.Contains("tafel", StringComparison.OrdinalIgnoreCase)).FirstOrDefault();

    public void Add(string[] cells)
    {
        if (rows.Count < MostRows)
            rows.Add(cells);
        if (cells is [[.., ':'] key, _, ..] && fields.Count < MostRows)
            fields[key[..^1].Split("->")[^1]] = cells[1..];
    }

    /// <summary>Forgets the rows of the table before.</summary>
    public void Clear() => rows.Clear();

    public string? Field(string key) => fields.GetValueOrDefault(key)?[^1];

    /// <summary>The power of ten that a "Scaling Factor:" row gives.</summary>
    public double Scale() => Math.Pow(10, TypedNumber.Parse(Field("Scaling Factor"), '.') ?? 0);

    /// <summary>The cell just above a column; empty if there is none.</summary>
    public string Above(int column) => rows.LastOrDefault()?.ElementAtOrDefault(column) ?? "";

    /// <summary>The nearest row that labels groups of columns by sex; null if there is none.</summary>
    public SexGroups? Groups() => rows.Select(SexGroups.In).LastOrDefault(groups => groups is not null);

    /// <summary>The scale that a title gives to the rates, or that stands alone in the first column.</summary>
    public double? PerOfRates() => rows
        .Select(row => UnitWords.PerOfRates(string.Join(' ', row)) ?? (row is [var alone] ? UnitWords.PerOfLabel(alone) : null))
        .LastOrDefault(per => per is not null);
}
