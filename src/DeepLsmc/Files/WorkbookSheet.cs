using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace DeepLsmc.Files;

/// <summary>A sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed partial class WorkbookSheet(
    string path, IExcelDataReader reader, Func<List<CellFault>> findFaults, int missedDays)
    : Sheet(path, reader.Name)
{
    public const string Encrypted = "protected by a password. Save a copy without one.";

    private const long MostUnpackedMegabytes = 512;

    private readonly string file = path;

    // The blocks that reach the current row, and what they make of its cells.
    private readonly List<CellFault> faultsHere = [];
    private readonly List<CellRange> mergesHere = [];
    private readonly Dictionary<int, CellFault> faulty = [];
    private readonly Dictionary<int, CellRange> covered = [];

    // The blocks below it, in order.
    private Queue<CellFault> faultsBelow = [];
    private Queue<CellRange> mergesBelow = [];
    private int width;
    private bool ended;

    public override int Count => width;

    public override bool Hidden { get; } = reader.VisibleState is not (null or "visible");

    // Only numbers that were typed as text need one.
    protected override char? Mark => null;

    public static IEnumerable<Sheet> All(string path)
    {
        bool zipped = TextFile.Head(path, 1) is [(byte)'P'];
        if (zipped && Decode(path, () => UnpackedBytes(path)) > MostUnpackedMegabytes << 20)
        {
            throw new InvalidInputException(
                $"{path} unpacks to more than the limit of {MostUnpackedMegabytes} MB. Save the sheet that you need as CSV.");
        }

        using FileStream stream = LookAlikes.OpenShared(path);
        using IExcelDataReader reader = Decode(path, () => Open(path, stream));
        if (reader.ResultsCount == 0)
        {
            throw new InvalidInputException(
                $"{path} has no sheet that can be read. Save it as xlsx, and not as Strict Open XML.");
        }

        int missedDays = zipped ? Decode(path, () => XlsxFaults.MissedDays(path)) : 0;
        var binaryFaults = new Lazy<List<CellFault>[]>(() => XlsFaults.Find(path));
        for (int index = 0; index == 0 || Decode(path, reader.NextResult); index++)
        {
            int own = index;
            List<CellFault> Faults() => zipped ? XlsxFaults.Find(path, reader.Name) : binaryFaults.Value[own];
            yield return new WorkbookSheet(path, reader, Faults, missedDays);
        }
    }

    public override string? Fault(int column)
    {
        if (covered.TryGetValue(column, out CellRange? merge))
        {
            string range = $"{Address(merge.FromRow + 1, merge.FromColumn)}:{Address(merge.ToRow + 1, merge.ToColumn)}";
            return $"cell {Address(column)} lies in the merged range {range}, where only the first cell has a value. "
                + "Unmerge it, and fill each cell";
        }

        if (!faulty.TryGetValue(column, out CellFault fault))
            return Value(column) is string ? base.Fault(column) : null;
        return fault.Error is { } error
            ? $"cell {Address(column)} holds the error {TextFile.Printable(error)}"
            : $"cell {Address(column)} holds a formula with no stored value. Recalculate and save it in a spreadsheet program";
    }

    public override double? Number(int column)
    {
        if (Value(column) is not double number)
            return IsDate(column) ? null : base.Number(column);

        // The format 0% shows 0.04 as 4%. The format 0"%" shows 4 so, and a reader of the sheet takes that for 0.04 too.
        string format = FormatOf(column);
        if (!format.AsSpan().ContainsAny('%', '‰') || Literal.Replace(format, "").Contains('%'))
            return number;
        return TypedNumber.Parse(Text(number) + (format.Contains('%') ? '%' : '‰'), '.');
    }

    public override bool ShowsUnit(int column) =>
        Value(column) is double ? FormatOf(column).AsSpan().ContainsAny('%', '‰') : base.ShowsUnit(column);

    public override bool IsDate(int column) => Value(column) is DateTime or TimeSpan;

    public override bool IsHidden(int column) =>
        !ended && column < reader.FieldCount && (reader.RowHeight == 0 || reader.GetColumnWidth(column) == 0);

    protected override bool Holds(int column) => !covered.ContainsKey(column) && base.Holds(column);

    protected override bool Advance()
    {
        if (Line == 0)
            Start();
        int row = (int)Line++;
        ended = ended || !Decode(file, reader.Read);
        if (ended && faultsBelow.Count == 0)
            return false;
        covered.Clear();
        MarkFaults(row);
        MarkMerges(row);
        return true;
    }

    protected override ReadOnlySpan<char> Cell(int column) => Value(column) switch
    {
        null => faulty.GetValueOrDefault(column).Error,
        double number => Text(number),
        DateTime date => Text(Decode(file, () => date.AddDays(missedDays))),
        object other => Convert.ToString(other, CultureInfo.InvariantCulture),
    };

    private static IExcelDataReader Open(string path, Stream stream)
    {
        try
        {
            return ExcelReaderFactory.CreateReader(stream);
        }
        catch (InvalidPasswordException)
        {
            throw new InvalidInputException($"{path} is {Encrypted}");
        }
    }

    private static double UnpackedBytes(string path)
    {
        using var archive = new ZipArchive(LookAlikes.OpenShared(path));
        return archive.Entries.Sum(entry => (double)entry.Length);
    }

    private void Start()
    {
        List<CellFault> faults = Decode(file, findFaults);
        faultsBelow = new(faults.OrderBy(fault => fault.Top));
        mergesBelow = new((reader.MergeCells ?? []).OrderBy(merge => merge.FromRow));
        width = faults.Select(fault => fault.Left + 1).Append(reader.FieldCount).Max();
    }

    private void MarkFaults(int row)
    {
        faultsHere.RemoveAll(fault => fault.Bottom < row);
        while (faultsBelow.TryPeek(out CellFault next) && next.Top <= row)
            faultsHere.Add(faultsBelow.Dequeue());
        faulty.Clear();
        foreach (CellFault fault in faultsHere)
        {
            for (int column = fault.Left; column <= fault.Right && column < width; column++)
                faulty[column] = fault;
        }
    }

    private void MarkMerges(int row)
    {
        mergesHere.RemoveAll(merge => merge.ToRow < row);
        while (mergesBelow.TryPeek(out CellRange? next) && next.FromRow <= row)
        {
            // A range whose first cell is empty is simply empty.
            mergesBelow.Dequeue();
            if (next.FromColumn >= 0 && !IsEmpty(next.FromColumn))
                mergesHere.Add(next);
        }

        foreach (CellRange merge in mergesHere)
        {
            int first = merge.FromRow == row ? merge.FromColumn + 1 : merge.FromColumn;
            for (int column = first; column <= merge.ToColumn && column < width; column++)
                covered[column] = merge;
        }
    }

    /// <summary>Null for a cell that is empty or has no value to trust.</summary>
    private object? Value(int column)
    {
        if (ended || column >= reader.FieldCount || faulty.ContainsKey(column) || covered.ContainsKey(column))
            return null;
        object? value = reader.GetValue(column);
        return value is int whole ? (double)whole : value;
    }

    private string FormatOf(int column) => Padding.Replace(reader.GetNumberFormatString(column) ?? "", "");

    // In a number format: text in quotes, or one character after a backslash.
    [GeneratedRegex(@"""[^""]*""|\\.")]
    private static partial Regex Literal { get; }

    // In a number format: a gap as wide as a character, which does not show it.
    [GeneratedRegex("_.")]
    private static partial Regex Padding { get; }
}
