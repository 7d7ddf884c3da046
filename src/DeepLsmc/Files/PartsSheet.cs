namespace DeepLsmc.Files;

/// <summary>A folder of parts as one table. Each starts with the same headings. Partitions are further columns.</summary>
internal sealed class PartsSheet(string folder, IEnumerator<(string File, Sheet Sheet)> parts) : Sheet(folder, null)
{
    private readonly string root = folder;
    private (string Name, string Value)[] partitions = [];
    private (string File, string[] Headings)? first;
    private Sheet? part;
    private int width;
    private bool atHeadings;

    public override int Count => partitions.Length == 0 ? part?.Count ?? 0 : width + partitions.Length;

    public override string Place => part?.Place ?? root;

    public static IEnumerable<Sheet> All(string folder)
    {
        using IEnumerator<(string, Sheet)> parts =
            PartsFolder.Files(folder).SelectMany(file => Read(file).Select(sheet => (file, sheet))).GetEnumerator();
        yield return new PartsSheet(folder, parts);
    }

    public override bool IsEmpty(int column) => Owner(column)?.IsEmpty(column) ?? base.IsEmpty(column);

    public override string? Fault(int column) => Owner(column)?.Fault(column);

    public override bool IsDate(int column) => Owner(column)?.IsDate(column) ?? false;

    public override double? Number(int column) => Owner(column) is { } own ? own.Number(column) : base.Number(column);

    public override double? ShownNumber(int column) => Owner(column) is { } own ? own.ShownNumber(column) : base.Number(column);

    internal override bool IsIndex(int column) => Owner(column)?.IsIndex(column) ?? false;

    protected override bool Advance()
    {
        atHeadings = false;
        while (part?.Next() != true)
        {
            if (!parts.MoveNext())
                return false;
            part = parts.Current.Sheet;
            atHeadings = part.Next() && ReadHeadings(parts.Current.File, part);
            if (atHeadings)
                break;
        }

        Line = part.Line;
        if (partitions.Length > 0)
            part.CheckWidth(width);
        return true;
    }

    protected override ReadOnlySpan<char> Cell(int column) => Owner(column) is { } own ? own.Shown(column)
        : atHeadings ? partitions[column - width].Name
        : partitions[column - width].Value;

    /// <summary>The part, unless the column is a partition.</summary>
    private Sheet? Owner(int column) => partitions.Length == 0 || column < width ? part : null;

    /// <summary>Returns whether they are the first, which alone are passed on.</summary>
    private bool ReadHeadings(string file, Sheet sheet)
    {
        string[] own = sheet.Cells();
        width = own.Length;
        partitions = [.. PartsFolder.Partitions(root, file).Where(partition => !own.Contains(partition.Name))];
        string[] headings = [.. own, .. partitions.Select(partition => partition.Name)];
        if (first is not { } known)
        {
            first = (file, headings);
            return true;
        }

        if (headings.SequenceEqual(known.Headings))
            return false;
        throw sheet.Refuse(
            $"this part starts with {Show(headings)}, but {Path.GetRelativePath(root, known.File)} with {Show(known.Headings)}. "
            + "Write every part with the same row of headings.");
    }

    private static string Show(string[] headings) => $"\"{TextFile.Printable(string.Join(", ", headings))}\"";
}
