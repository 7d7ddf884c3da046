namespace DeepLsmc.Mortality;

/// <summary>Whose table to take.</summary>
public enum Sex
{
    /// <summary>The males'.</summary>
    Male,

    /// <summary>The females'.</summary>
    Female,
}

/// <summary>What the figures of a life table are.</summary>
public enum TableQuantity
{
    /// <summary>The probability of dying within a year.</summary>
    Qx,

    /// <summary>The survivors at each age, from any starting number.</summary>
    Lx,

    /// <summary>The probability of surviving a year.</summary>
    Px,

    /// <summary>The central death rate, which equals the force of mortality as that is constant within a year of age.</summary>
    Mx,
}

/// <summary>What the years of a life table count.</summary>
public enum TableYears
{
    /// <summary>The year in which the deaths occur.</summary>
    Calendar,

    /// <summary>The year in which the lives were born.</summary>
    Birth,
}

/// <summary>What the ages beside the rows of a select table are.</summary>
public enum SelectAges
{
    /// <summary>The age at selection, or issue age: a row follows one life, as q[x], q[x]+1, and so on.</summary>
    Selection,

    /// <summary>The attained age: a row holds lives of one age, as q[x], q[x−1]+1, and so on.</summary>
    Attained,
}

/// <summary>What was read from a life table, so that its user can check it against the file.</summary>
public sealed record LifeTableReading
{
    internal LifeTableReading()
    {
    }

    /// <summary>The table's title in the file, or else the file's name.</summary>
    public required string Name { get; init; }

    /// <summary>Its sheet, or its number among several tables; null if the file holds one.</summary>
    public required string? Sheet { get; init; }

    /// <summary>The column's heading, or which years or durations were followed.</summary>
    public required string Column { get; init; }

    /// <summary>The heading of the ages, or else their column's number from 1; null if no column holds them.</summary>
    public string? AgeColumn { get; init; }

    /// <summary>What the rows' ages were taken for; null unless the rates come from the rows of a select table.</summary>
    public SelectAges? SelectAges { get; init; }

    /// <summary>Null if the file does not say.</summary>
    public required Sex? Sex { get; init; }

    /// <summary>What the figures were taken for.</summary>
    public required TableQuantity Quantity { get; init; }

    /// <summary>That in words, with its scale, as in "probability of death, in percent".</summary>
    public required string Unit { get; init; }

    /// <summary>The life's whole age at time 0.</summary>
    public required int Age { get; init; }

    /// <summary>The table's probability of dying within that year of age, as a decimal.</summary>
    public required double FirstRate { get; init; }

    /// <summary>How the table's rates were improved; null if they were not.</summary>
    public ImprovementReading? Improvement { get; internal init; }

    /// <summary>Null unless something was assumed that the user should confirm.</summary>
    internal string? Notice { get; init; }
}
