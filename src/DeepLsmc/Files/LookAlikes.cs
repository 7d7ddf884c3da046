using System.IO.Compression;
using System.Text.RegularExpressions;
using OpenMcdf;

namespace DeepLsmc.Files;

/// <summary>Names the files that pass for a table, by their extension or their first bytes, but cannot be read as one.</summary>
internal static partial class LookAlikes
{
    private const int Sniffed = 2048;
    private const string SaveAgain = "which cannot be read. Save the table as xlsx or CSV.";
    private const string WriteAgain = "which cannot be read. Write the table as Parquet or CSV.";

    /// <summary>What the file is and what to do about it, to follow "FILE is". Null if it may be a table.</summary>
    public static string? KindOf(string path) => TextFile.Head(path, 8) switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => OfArchive(path),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => OfCompoundFile(path),
        [0x1F, 0x8B, ..] => Packed("gzip"),
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => Packed("bzip2"),
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, ..] => Packed("xz"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Packed("Zstandard"),
        [0x37, 0x7A, 0xBC, 0xAF, ..] => Packed("7-Zip"),
        [0x80, >= 2 and <= 5, ..] => $"a Python pickle, {WriteAgain}",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => $"an HDF5 file, {WriteAgain}",
        [0x93, (byte)'N', (byte)'U', (byte)'M', ..] => $"a NumPy array, {WriteAgain}",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => $"an Avro file, {WriteAgain}",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'E', < 0x20, ..] => "an encrypted Parquet file. Write a copy without encryption.",
        _ => OfText(TextFile.Start(path, Sniffed).TrimStart()),
    };

    /// <summary>Opens a file that a spreadsheet program may have open too.</summary>
    public static FileStream OpenShared(string path) => File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

    private static string Packed(string program) => $"compressed with {program}. Unpack it first.";

    private static string? OfArchive(string path)
    {
        using var archive = new ZipArchive(OpenShared(path));
        bool Has(string start) => archive.Entries.Any(entry =>
            entry.FullName.Replace('\\', '/').StartsWith(start, StringComparison.OrdinalIgnoreCase));
        if (Has("xl/workbook.bin"))
            return $"a binary Excel workbook (.xlsb), {SaveAgain}";
        if (Has("xl/"))
            return null;
        if (archive.GetEntry("mimetype") is { } entry && Has("content.xml"))
        {
            using var type = new StreamReader(entry.Open());
            var start = new char[Sniffed];
            bool spreadsheet = new string(start, 0, type.ReadBlock(start)).Contains("spreadsheet", StringComparison.Ordinal);
            return spreadsheet ? $"an OpenDocument spreadsheet (.ods), {SaveAgain}" : $"an OpenDocument document, {SaveAgain}";
        }

        if (Has("Index/Document.iwa") || Has("Index.zip"))
            return $"an Apple Numbers or Pages document, {SaveAgain}";
        if (Has("word/"))
            return $"a Word document, {SaveAgain}";
        return Has("ppt/") ? $"a PowerPoint presentation, {SaveAgain}" : "a zip archive, and not a workbook. Unpack it first.";
    }

    private static string? OfCompoundFile(string path)
    {
        using FileStream stream = OpenShared(path);
        using var root = RootStorage.Open(stream);
        if (root.ContainsEntry("Workbook") || root.ContainsEntry("Book"))
            return null;
        if (root.ContainsEntry("EncryptedPackage"))
            return WorkbookSheet.Encrypted;
        string kind = root.ContainsEntry("WordDocument") ? "a Word document" : "an Office file with no workbook";
        return $"{kind}, {SaveAgain}";
    }

    private static string? OfText(string start)
    {
        bool Begins(string text) => start.StartsWith(text, StringComparison.Ordinal);
        bool Markup(string text) => Begins("<") && start.Contains(text, StringComparison.OrdinalIgnoreCase);
        if (Begins("%PDF-"))
            return $"a PDF document, {SaveAgain}";
        if (Begins("ARROW1"))
            return $"an Arrow (Feather) file, {WriteAgain}";
        if (Begins("SQLite format 3"))
            return $"an SQLite database, {WriteAgain}";
        if (Begins("version https://git-lfs"))
            return "a Git LFS pointer, and not the file itself. Run git lfs pull.";
        if (Markup("<html") || Markup("<!doctype html") || Begins("<table"))
            return $"a web page (HTML), {SaveAgain}";
        if (Markup("urn:schemas-microsoft-com:office:spreadsheet"))
            return $"an Excel 2003 XML spreadsheet, {SaveAgain}";
        if (Markup("<office:document"))
            return $"a flat OpenDocument file (.fods), {SaveAgain}";
        return Json.IsMatch(start) ? $"JSON, {WriteAgain}" : null;
    }

    [GeneratedRegex(@"^(\[\s*)?\{\s*""[^""]*""\s*:")]
    private static partial Regex Json { get; }
}
