namespace DeepLsmc.Mortality.Tables;

/// <summary>What a table's second index counts, besides age.</summary>
internal enum TableAxis
{
    None,
    CalendarYear,
    BirthYear,

    /// <summary>Years, of which the file says both things.</summary>
    UnclearYear,

    /// <summary>Years, of which it says nothing. They are taken for calendar years.</summary>
    UnstatedYear,

    /// <summary>Years since selection, from 0 or from 1.</summary>
    Duration,
}

/// <summary>How it is known what a table's figures are.</summary>
internal enum Evidence
{
    /// <summary>It is not.</summary>
    None,

    /// <summary>By the custom of its layout, which the user should confirm.</summary>
    Custom,

    /// <summary>The file says that it is mortality: probabilities of death, unless the figures fall as survivors do.</summary>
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

    /// <summary>A letter that may stand for the sex, and then goes before <see cref="Sex"/>.</summary>
    public char? Initial { get; init; }

    /// <summary>The heading of the ages, or else their column's number; null if no column holds them.</summary>
    public string? AgeHeading { get; init; }

    public TableAxis Axis { get; init; }

    /// <summary>What the rows' ages are, if it is a select table and the file or its custom says.</summary>
    public SelectAges? SelectAges { get; init; }

    /// <summary>How far an ultimate column's attained age lies beyond its row's age at selection.</summary>
    public int YearsAhead { get; init; }

    /// <summary>Whether it comes in a format of the Society of Actuaries.</summary>
    public bool IsOfSociety { get; init; }

    /// <summary>Whether a column of indicators tells its quantity, so that other rows may hold other ones.</summary>
    public bool HasIndicator { get; init; }

    /// <summary>What speaks against its being yearly mortality, for a message; null if nothing does.</summary>
    public string? Doubt { get; init; }

    /// <summary>Whether its heading, or else its title, speaks of improvement.</summary>
    public bool NamesScale { get; init; }

    /// <summary>Whether they name a quantity of a life table instead.</summary>
    public bool NamesMortality => Evidence == Evidence.Stated && !NamesScale;

    public TableQuantity Quantity { get; init; }

    public Evidence Evidence { get; init; }

    /// <summary>What a figure is divided by: 100 for percent.</summary>
    public double Per { get; init; } = 1;

    /// <summary>A scale in the titles, which may be that of something else.</summary>
    public double PossiblePer { get; init; } = 1;

    /// <summary>Takes in a further heading, which may give the unit or the sex.</summary>
    public TableLabel With(string heading) => this with
    {
        Per = UnitWords.PerOf(heading) ?? Per,
        Sex = SexWords.Of(heading) ?? Sex,
        Initial = SexWords.Of(heading) is null ? SexWords.InitialOf(heading) ?? Initial : null,
    };
}

/// <summary>One cell of a table.</summary>
/// <param name="Figure">As written; NaN where the file holds no number.</param>
/// <param name="Place">Names it in messages.</param>
/// <param name="OwnUnit">Whether the cell showed a unit, which the figure then includes.</param>
/// <param name="Fault">Why the cell cannot be trusted, if it cannot.</param>
internal readonly record struct TableEntry(double Figure, string Place, bool OwnUnit = false, string? Fault = null)
{
    /// <summary>The figure over its table's divisor, unless it has its own unit.</summary>
    public double Decimal(double per) => OwnUnit ? Figure : Figure / per;
}

/// <summary>One table of a file, as written. What is wrong with it is kept, and raised only if it is the one chosen.</summary>
internal sealed record RawTable(TableLabel Label)
{
    public Dictionary<(int Age, int Index), TableEntry> Entries { get; init; } = [];

    /// <summary>Periods such as 2015-2019, by their first years.</summary>
    public Dictionary<int, string> Periods { get; } = [];

    /// <summary>A sentence on a row that was passed over for its age, which may explain a gap.</summary>
    public string? UnreadAge { get; init; }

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
/// <param name="SelectAges">Makes a select table of one whose headings leave that open.</param>
internal sealed record TableRequest(
    string? Sheet, string? Column, string? AgeColumn, TableQuantity? Quantity, SelectAges? SelectAges)
{
    /// <summary>Whether a scale of improvement is sought, and no life table.</summary>
    public bool OfScale { get; init; }

    public string Subject => OfScale ? "scale of improvement" : "life table";

    /// <summary>The full name of one of the user's keys.</summary>
    public string Key(string name) => OfScale ? $"mortality.improvement.{name}" : $"mortality.{name}";
}
