using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>
/// A first column without a heading may hold the ages, or only number the rows, as pandas and R write it.
/// This watches for another column that runs as ages do.
/// </summary>
internal sealed class RivalAges(TableHeader header)
{
    private readonly List<Candidate> candidates =
    [
        .. Enumerable.Range(1, Math.Max(0, header.Cells.Length - 1))
            .Except(header.Columns.Select(column => column.Figure))
            .Select(column => new Candidate(column)),
    ];

    private int rows;

    /// <summary>From 0; null if there is none. A table by sex and age repeats each age, so not every row need step.</summary>
    public int? Column =>
        candidates.Find(rival => rival.Differs && rival.Steps > 0 && rival.Steps >= (rows - 1) / 3)?.Column;

    public void See(Sheet sheet)
    {
        rows++;
        int? first = AgeWords.Of(sheet.Shown(0).ToString());
        foreach (Candidate rival in candidates)
        {
            int? age = AgeWords.Of(sheet.Shown(rival.Column).ToString());
            rival.Steps += age - rival.Last is 1 or 5 ? 1 : 0;
            rival.Differs |= age is not null && age != first;
            rival.Last = age;
        }
    }

    private sealed class Candidate(int column)
    {
        public int Column => column;

        public int? Last { get; set; }

        public int Steps { get; set; }

        public bool Differs { get; set; }
    }
}
