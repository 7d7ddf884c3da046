using static System.FormattableString;

namespace DeepLsmc.Batches;

/// <summary>The faulty rows of a batch, for one refusal that names them all.</summary>
internal sealed class RowFaults
{
    private const int MostFaults = 1000;

    // A fault of the model shows in every row.
    private const int MostAlike = 10;

    private readonly List<(Row Row, string Cause)> faults = [];

    /// <summary>Whether it is no use to look for more.</summary>
    public bool AreMany => faults.Count >= MostFaults;

    public void Add(Row row, InvalidInputException fault, RowsFile table)
    {
        int column = Array.IndexOf(table.Keys, fault.Key);
        string place = column < 0 ? row.Place : table.PlaceOf(row, column);
        string message =
            fault.Message.StartsWith(row.Place, StringComparison.Ordinal) ? fault.Message : $"{place}: {fault.Message}";
        faults.Add((row, message[row.Place.Length..]));
    }

    public void ThrowIfAny()
    {
        if (faults.Count == 0)
            return;
        List<string> lines = [];
        foreach (IGrouping<string, Row> alike in faults.GroupBy(fault => fault.Cause, fault => fault.Row))
        {
            lines.AddRange(alike.Take(MostAlike).Select(row => row.Place + alike.Key));
            if (alike.Count() > MostAlike)
                lines.Add($"The same fault is in the rows with the ids {string.Join(", ", alike.Skip(MostAlike).Select(IdOf))}.");
        }

        if (AreMany)
            lines.Add(Invariant($"The check ended at {MostFaults:N0} faults."));
        throw new InvalidInputException($"Nothing was run, as rows are faulty:\n{string.Join('\n', lines)}");
    }

    private static string IdOf(Row row) => Files.TextFile.Printable(row.Id);
}
