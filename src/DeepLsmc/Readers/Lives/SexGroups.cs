namespace DeepLsmc.Mortality.Tables;

/// <summary>A row of labels, such as Males, Females and Persons, each over a group of columns.</summary>
/// <param name="row">Its cells.</param>
internal sealed class SexGroups(string[] row)
{
    private readonly int[] labels = HeadingRow.Where(row, cell => SexWords.Of(cell) is not null || SexWords.NamesBoth(cell));

    /// <summary>Null unless the row labels groups that differ.</summary>
    public static SexGroups? In(string[] row)
    {
        var groups = new SexGroups(row);
        return groups.labels.DistinctBy(label => SexWords.Of(row[label])).Count() > 1 ? groups : null;
    }

    /// <summary>Null if the column's group is not of one sex, or if it is not sure which group that is.</summary>
    /// <param name="column">From 0.</param>
    /// <param name="headings">The row that heads the columns.</param>
    /// <param name="firstFigure">The first column of figures. Labels that start after it are centred.</param>
    public Sex? Over(int column, string[] headings, int firstFigure)
    {
        if (labels[0] <= firstFigure)
            return SexWords.Of(row.Take(column + 1).LastOrDefault(cell => cell != "") ?? "");

        // Nothing marks where a centred label's group ends, but a heading that comes once in each group shows it.
        int[] alike = HeadingRow.Where(headings, heading => heading == headings.ElementAtOrDefault(column));
        bool onceInEach = alike.Length == labels.Length
            && Enumerable.Range(1, alike.Length - 1)
                .All(next => alike[next] > labels[next - 1] && alike[next - 1] < labels[next]);
        return onceInEach ? SexWords.Of(row[labels[Array.IndexOf(alike, column)]]) : null;
    }
}
