namespace DeepLsmc.Mortality.Tables;

/// <summary>What a table's second index counts, besides age.</summary>
internal enum TableAxis
{
    None,
    CalendarYear,
    BirthYear,

    /// <summary>Years since selection, from 1. The age is then that at selection.</summary>
    Duration,
}

/// <summary>One table of a file, for one sex.</summary>
/// <param name="Name">Its sheet, or its place among several; null if it is the only one.</param>
/// <param name="Sex">Null if the file does not say.</param>
/// <param name="Axis">The second index.</param>
/// <param name="Survivors">Whether the figures are lₓ, and not qₓ.</param>
internal sealed record RawTable(string? Name, Sex? Sex, TableAxis Axis, bool Survivors)
{
    /// <summary>A figure is NaN where the file holds no number.</summary>
    public Dictionary<(int Age, int Index), (double Figure, string Place)> Entries { get; } = [];

    public void Add(int age, int index, double figure, string place)
    {
        if (!Entries.TryAdd((age, index), (figure, place)))
            throw new InvalidInputException($"{place}: age {age} comes a second time. Give each table its own header, or a column for the year or the sex.");
    }
}
