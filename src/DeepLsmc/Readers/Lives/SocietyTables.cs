using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How the Society of Actuaries classifies a table, in XTbML and in its spreadsheets alike.</summary>
internal static class SocietyTables
{
    // The other types are lapses, claims, recoveries, accidental deaths, selection factors and scales of improvement.
    private static readonly string[] OfMortality = ["mortality", "cso", "life table", "group life"];

    /// <summary>Refuses a content type other than the one sought, by its name. A file need not state one.</summary>
    public static void CheckContent(string? type, string place, bool ofScale)
    {
        if (string.IsNullOrWhiteSpace(type))
            return;
        bool isScale = ScaleWords.AreIn(type);
        if (ofScale ? isScale : !isScale && OfMortality.Any(word => Holds(type, word)))
            return;
        string remedy = ofScale
            ? "a scale of improvement. Choose a projection scale for mortality.improvement.file."
            : $"mortality. Choose a table of death rates.{(isScale ? $" {ScaleWords.Place}" : "")}";
        throw new InvalidInputException(
            $"{place}: the table's content type is \"{TextFile.Printable(type.Trim())}\", which is not {remedy}");
    }

    /// <summary>What the axis beside age counts.</summary>
    /// <param name="name">Of the axis.</param>
    /// <param name="description">Of the table.</param>
    /// <param name="place">Names the table in messages.</param>
    public static TableAxis AxisOf(string name, string description, string place) =>
        Resembles(name, "duration") && !Holds(name, "month") && !Holds(name, "week") ? TableAxis.Duration
        : Holds(name, "birth") || Holds(name, "cohort") ? TableAxis.BirthYear
        : Holds(name, "calendar") ? TableAxis.CalendarYear
        : Resembles(name, "year") ? YearsOf(description)
        : throw new InvalidInputException(
            $"{place}: the table runs by age and \"{TextFile.Printable(name.Trim())}\", "
            + "but only years and yearly durations can be followed.");

    private static TableAxis YearsOf(string description) =>
        YearWords.Of(description) is not TableAxis.UnstatedYear and var stated ? stated : TableAxis.CalendarYear;

    /// <summary>Some published tables misspell an axis, as in "Duation".</summary>
    private static bool Resembles(string name, string word) =>
        Holds(name, word) || TextFile.Printable(name).ToLowerInvariant().Split(' ').Any(part => Spelling.IsNear(part, word));

    private static bool Holds(string text, string word) => text.Contains(word, StringComparison.OrdinalIgnoreCase);
}
