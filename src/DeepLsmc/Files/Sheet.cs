using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>A cursor over the rows of a table, whatever holds it. Empty rows are skipped, and cells are trimmed.</summary>
internal abstract partial class Sheet(string path, string? name)
{
    /// <summary>Null unless the file is a workbook.</summary>
    public string? Name => name;

    /// <summary>The current row's number, from 1.</summary>
    public long Line { get; protected set; }

    /// <summary>The number of cells in the current row.</summary>
    public abstract int Count { get; }

    public virtual string Place => name is null ? $"{path}:{Line}" : $"{path}, sheet {TextFile.Printable(name)}, row {Line}";

    /// <summary>Whether its workbook hides it. Such a sheet is read only if the user names it.</summary>
    public virtual bool Hidden => false;

    /// <summary>Whether the current row was written as a record even if it is empty, and so is no blank line.</summary>
    public virtual bool IsRecord => false;

    protected virtual char? Mark => '.';

    /// <summary>Empty past the row's end.</summary>
    /// <exception cref="InvalidInputException">The cell has a <see cref="Fault"/>.</exception>
    public ReadOnlySpan<char> this[int column] => Fault(column) is { } fault ? throw Refuse($"{fault}.") : Shown(column);

    /// <summary>Each sheet of a file or a folder, by what its content shows: a workbook, Parquet, or delimited text.</summary>
    public static IEnumerable<Sheet> Read(string path)
    {
        if (Directory.Exists(path))
            return PartsSheet.All(path);
        if (Decode(path, () => LookAlikes.KindOf(path)) is { } kind)
            throw new InvalidInputException($"{path} is {kind}");
        return TextFile.Head(path, 4) switch
        {
            [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] => WorkbookSheet.All(path),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1'] => ParquetSheet.All(path),
            _ => TextSheet.All(path),
        };
    }

    /// <summary>As <see cref="TextFile.Guard"/>, for a table that may also be a folder of parts.</summary>
    public static T Guard<T>(string path, string what, long megabytes, Func<T> read) =>
        Directory.Exists(path)
            ? TextFile.Within(path, what, megabytes, () => PartsFolder.Files(path).Sum(part => new FileInfo(part).Length), read)
            : TextFile.Guard(path, what, megabytes, read);

    /// <summary>A heading in lower case, with an underscore for each run of spaces and hyphens.</summary>
    public static string Heading(string cell) =>
        string.Join('_', cell.ToLowerInvariant().Replace('-', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>A key such as <c>market.rate</c>, with each part spelt as a heading.</summary>
    public static string DottedKey(string typed) => string.Join('.', typed.Split('.').Select(Heading));

    /// <summary>Moves to the next row that holds anything.</summary>
    /// <param name="keepNulls">Whether to stop at a row that <see cref="IsRecord"/>, though it is empty.</param>
    public bool Next(bool keepNulls = false)
    {
        while (Advance())
        {
            if (keepNulls && IsRecord)
                return true;
            for (int column = 0; column < Count; column++)
            {
                if (Holds(column))
                    return true;
            }
        }

        return false;
    }

    /// <summary>A cell with a <see cref="Fault"/> is not empty.</summary>
    public virtual bool IsEmpty(int column) => Shown(column).IsEmpty && Fault(column) is null;

    /// <summary>
    /// Why a cell cannot be trusted, as in "cell C5 holds the error #N/A"; null if it can. A reader asks before it uses a cell,
    /// or takes it for empty.
    /// </summary>
    public virtual string? Fault(int column) =>
        ErrorIn(column) is { } error ? $"cell {Address(column)} holds the error {error}" : null;

    /// <summary>Whether a cell shows its own unit, as 4% does, so that <see cref="Number"/> has applied it.</summary>
    public virtual bool ShowsUnit(int column) =>
        Shown(column).ContainsAny('%', '‰') || Shown(column) is [.., 'b', 'p'] or [.., 'b', 'p', 's'];

    /// <summary>Whether a cell is stored as a date or a time. Its text is then as in 2026-01-31, and it is no number.</summary>
    public virtual bool IsDate(int column) => false;

    /// <summary>Whether a workbook hides a cell's row or column. It is read all the same, as SUM reads it.</summary>
    public virtual bool IsHidden(int column) => false;

    /// <summary>A cell's text whatever its fault, for telling what kind of row this is. Never take a value from it.</summary>
    public ReadOnlySpan<char> Shown(int column) => column < Count ? Cell(column).Trim() : [];

    /// <summary>The current row as <see cref="Shown"/>, up to its last cell that holds anything.</summary>
    public string[] Cells()
    {
        int count = Count;
        while (count > 0 && !Holds(count - 1))
            count--;
        return [.. Enumerable.Range(0, count).Select(column => Shown(column).ToString())];
    }

    /// <summary>A cell of the current row as a spreadsheet names it, such as C5.</summary>
    public string Address(int column) => Address(Line, column);

    /// <summary>Null if the cell is no number.</summary>
    /// <exception cref="InvalidInputException">The cell has a <see cref="Fault"/>, or its number is ambiguous.</exception>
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

    /// <summary>As <see cref="Number"/> but slower: a single-precision 0.04 gives 0.04, and not 0.03999999911.</summary>
    public virtual double? ShownNumber(int column) => Number(column);

    /// <summary>Refuses cells past the header's, which a stray separator makes.</summary>
    public void CheckWidth(int width)
    {
        for (int column = width; column < Count; column++)
        {
            if (!IsEmpty(column) && Fault(column) is null)
            {
                throw Refuse(
                    $"the row has more cells than the header's {width}. Put quotes around cells that hold the separator.");
            }
        }
    }

    public InvalidInputException Refuse(string reason) => new($"{Place}: {reason}");

    /// <summary>Runs a library's reader, which may throw anything at a damaged file.</summary>
    public static T Decode<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is not (InvalidInputException or OperationCanceledException or UnauthorizedAccessException))
        {
            // A library's own words name its options and types, which tell a user nothing.
            throw new InvalidInputException($"{path} is damaged, locked, or not a table that can be read. Save it again.");
        }
    }

    /// <summary>Whole numbers come without an exponent, as they may be ids.</summary>
    public static string Text(double number) =>
        number.ToString(double.IsInteger(number) && Math.Abs(number) < 1e20 ? "F0" : "R", CultureInfo.InvariantCulture);

    public static string Text(DateTime date) =>
        date.ToString(date == date.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    /// <summary>Whether a heading is one that pandas makes up for an index without a name.</summary>
    public static bool IsIndexHeading(ReadOnlySpan<char> heading) => IndexHeading.IsMatch(heading);

    /// <summary>Whether pandas wrote a column as its index. Ask while the row of headings is the current one.</summary>
    internal virtual bool IsIndex(int column) =>
        IsIndexHeading(Shown(column)) || (column < Count && Enumerable.Range(0, column + 1).All(IsEmpty));

    public static string Address(long line, int column)
    {
        string letters = "";
        for (int rest = column; rest >= 0; rest = (rest / 26) - 1)
            letters = (char)('A' + (rest % 26)) + letters;
        return $"{letters}{line}";
    }

    /// <summary>A spreadsheet's error that was saved or pasted as text; else null.</summary>
    protected string? ErrorIn(int column) =>
        Shown(column) is ['#' or 'E', ..] text && ErrorValue.IsMatch(text) ? TextFile.Printable(text) : null;

    /// <summary>Whether a cell makes its row worth reading.</summary>
    protected virtual bool Holds(int column) => !IsEmpty(column);

    protected abstract bool Advance();

    protected abstract ReadOnlySpan<char> Cell(int column);

    [GeneratedRegex(@"^([Uu]nnamed: [0-9]+(\.[0-9]+)?|__index_level_[0-9]+__)$")]
    private static partial Regex IndexHeading { get; }

    // Excel translates its errors: #NV, #WERT!, #¡VALOR!. LibreOffice numbers some.
    [GeneratedRegex(@"^(#[¡¿]?\p{Lu}[\p{Lu}/0_]+[!?]|#N/[ABD]|#NV|#GETTING_DATA|Err:[0-9]{3})$")]
    private static partial Regex ErrorValue { get; }
}
