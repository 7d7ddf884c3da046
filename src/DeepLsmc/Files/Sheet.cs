using System.Globalization;

namespace DeepLsmc.Files;

/// <summary>A cursor over the rows of a table, whatever holds it. Empty rows are skipped, and cells are trimmed.</summary>
internal abstract class Sheet(string path, string? name)
{
    /// <summary>Null unless the file is a workbook.</summary>
    public string? Name => name;

    /// <summary>The current row's number, from 1.</summary>
    public long Line { get; protected set; }

    /// <summary>The number of cells in the current row.</summary>
    public abstract int Count { get; }

    public string Place => name is null ? $"{path}:{Line}" : $"{path}, sheet {TextFile.Printable(name)}, row {Line}";

    /// <summary>Whether its workbook hides it. Such a sheet is read only if the user names it.</summary>
    public virtual bool Hidden => false;

    protected virtual char? Mark => '.';

    /// <summary>Empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column] => column < Count ? Cell(column).Trim() : [];

    /// <summary>Each sheet of a file, by what its content shows: a workbook, Parquet, or delimited text.</summary>
    public static IEnumerable<Sheet> Read(string path) => TextFile.Head(path, 4) switch
    {
        [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] => WorkbookSheet.All(path),
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1'] => ParquetSheet.All(path),
        _ => TextSheet.All(path),
    };

    /// <summary>A heading in lower case, with an underscore for each run of spaces and hyphens.</summary>
    public static string Heading(string cell) =>
        string.Join('_', cell.ToLowerInvariant().Replace('-', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    public bool Next()
    {
        while (Advance())
        {
            for (int column = 0; column < Count; column++)
            {
                if (!IsEmpty(column))
                    return true;
            }
        }

        return false;
    }

    public virtual bool IsEmpty(int column) => this[column].IsEmpty;

    /// <summary>
    /// Why a cell cannot be trusted, as in "cell C5 holds the error #N/A"; null if it can. A reader asks before it uses a cell, or
    /// takes it for empty.
    /// </summary>
    public virtual string? Fault(int column) => null;

    /// <summary>Whether a cell shows its own unit, as 4% does, so that <see cref="Number"/> has applied it.</summary>
    public virtual bool ShowsUnit(int column) => this[column].ContainsAny('%', '‰');

    /// <summary>The current row, up to its last cell that holds anything.</summary>
    public string[] Cells()
    {
        int count = Count;
        while (count > 0 && IsEmpty(count - 1))
            count--;
        return [.. Enumerable.Range(0, count).Select(column => this[column].ToString())];
    }

    /// <summary>Null if the cell is no number.</summary>
    public virtual double? Number(int column)
    {
        try
        {
            return TypedNumber.Parse(this[column], Mark);
        }
        catch (FormatException ambiguous)
        {
            throw Refuse(ambiguous.Message);
        }
    }

    /// <summary>Refuses cells past the header's, which a stray separator makes.</summary>
    public void CheckWidth(int width)
    {
        for (int column = width; column < Count; column++)
        {
            if (!IsEmpty(column))
                throw Refuse($"the row has more cells than the header's {width}. Put quotes around cells that hold the separator.");
        }
    }

    public InvalidInputException Refuse(string reason) => new($"{Place}: {reason}");

    protected static string Text(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Runs a library's reader, which may throw anything at a damaged file.</summary>
    protected static T Decode<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InvalidInputException or OperationCanceledException))
        {
            throw new InvalidInputException($"{path} is damaged, or not a table that can be read: {TextFile.Printable(error.Message)} Save it again.");
        }
    }

    protected abstract bool Advance();

    protected abstract ReadOnlySpan<char> Cell(int column);
}
