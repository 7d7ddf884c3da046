namespace DeepLsmc.Mortality.Tables;

/// <summary>What a table's second index counts, besides age.</summary>
internal enum TableAxis
{
    None,
    CalendarYear,
    BirthYear,

    /// <summary>Years, of which the file says both things.</summary>
    UnclearYear,

    /// <summary>Years since selection, from 0 or from 1. The age is then that at selection.</summary>
    Duration,
}

/// <summary>How it is known what a table's figures are.</summary>
internal enum Evidence
{
    /// <summary>It is not.</summary>
    None,

    /// <summary>By the custom of its layout, which the user should confirm.</summary>
    Custom,

    /// <summary>The file or the user says that it is mortality: probabilities of death, unless the figures fall as survivors do.</summary>
    Mortality,

    /// <summary>A heading, a title or the user names the quantity.</summary>
    Stated,
}

/// <summary>All that a file says about one table, for one sex.</summary>
internal sealed record TableLabel
{
    /// <summary>Its sheet, or its place among several; null if it is the only one.</summary>
    public string? Sheet { get; init; }

    public string? Title { get; init; }

    /// <summary>Null if the table is a whole grid.</summary>
    public string? Heading { get; init; }

    /// <summary>The column's number, from 1; 0 for a grid.</summary>
    public int Position { get; init; }

    public Sex? Sex { get; init; }

    public TableAxis Axis { get; init; }

    public TableQuantity Quantity { get; init; }

    public Evidence Evidence { get; init; }

    /// <summary>What a figure is divided by: 100 for percent.</summary>
    public double Per { get; init; } = 1;
}

/// <summary>One cell of a table.</summary>
/// <param name="Figure">As written; NaN where the file holds no number.</param>
/// <param name="Place">Names it in messages.</param>
/// <param name="OwnUnit">Whether the cell showed a unit, which the figure then includes.</param>
/// <param name="Fault">Why the cell cannot be trusted, if it cannot.</param>
internal readonly record struct TableEntry(double Figure, string Place, bool OwnUnit = false, string? Fault = null);

/// <summary>One table of a file, as written. What is wrong with it is kept, and raised only if it is the one chosen.</summary>
internal sealed record RawTable(TableLabel Label)
{
    public Dictionary<(int Age, int Index), TableEntry> Entries { get; } = [];

    /// <summary>The row of headings above it, to show with a question.</summary>
    public string Headings { get; init; } = "";

    public (string? Key, string Reason)? Fault { get; set; }

    public void Add(int age, int index, TableEntry entry)
    {
        if (!Entries.TryAdd((age, index), entry))
        {
            Fault ??= (null, $"{entry.Place}: age {age} comes a second time. "
                + "Give each table its own header, or a column for the year or the sex.");
        }
    }
}

/// <summary>What the user says about where the figures stand in a sheet.</summary>
/// <param name="Sheet">A hidden sheet is read only if it is this one.</param>
/// <param name="Column">A heading, or a number from 1.</param>
/// <param name="AgeColumn">The same.</param>
/// <param name="Quantity">Chooses among columns of several kinds.</param>
internal sealed record TableRequest(string? Sheet, string? Column, string? AgeColumn, TableQuantity? Quantity);
