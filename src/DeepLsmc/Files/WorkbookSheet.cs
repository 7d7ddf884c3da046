using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;

namespace DeepLsmc.Files;

/// <summary>A sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed class WorkbookSheet(string path, IExcelDataReader reader) : Sheet(path, reader.Name)
{
    private const long MostUnpackedMegabytes = 512;

    private readonly string file = path;

    public override int Count => reader.FieldCount;

    // Only numbers that were typed as text need one.
    protected override char? Mark => null;

    public static IEnumerable<Sheet> All(string path)
    {
        if (TextFile.Head(path, 1) is [(byte)'P'] && Decode(path, () => UnpackedBytes(path)) > MostUnpackedMegabytes << 20)
            throw new InvalidInputException($"{path} unpacks to more than the limit of {MostUnpackedMegabytes} MB. Save the sheet that you need as CSV.");
        using FileStream stream = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using IExcelDataReader reader = Decode(path, () => ExcelReaderFactory.CreateReader(stream));
        for (bool more = reader.ResultsCount > 0; more; more = Decode(path, reader.NextResult))
            yield return new WorkbookSheet(path, reader);
    }

    public override double? Number(int column) => column < Count && reader.GetValue(column) is double number ? number : base.Number(column);

    protected override bool Advance()
    {
        Line++;
        return Decode(file, reader.Read);
    }

    protected override ReadOnlySpan<char> Cell(int column) => Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture);

    private static double UnpackedBytes(string path)
    {
        using var archive = new ZipArchive(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return archive.Entries.Sum(entry => (double)entry.Length);
    }
}
