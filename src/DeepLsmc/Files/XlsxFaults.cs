using System.Globalization;
using System.IO.Compression;
using System.Xml;

namespace DeepLsmc.Files;

/// <summary>Finds what the library misses in an xlsx file: errors, formulas without a value, and the epoch of dates.</summary>
internal static class XlsxFaults
{
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;

    public static List<CellFault> Find(string path, string sheet)
    {
        using var archive = new ZipArchive(LookAlikes.OpenShared(path));
        string? link = Attribute(archive, "xl/workbook.xml", "sheet", "name", sheet, "id");
        string target = Attribute(archive, "xl/_rels/workbook.xml.rels", "Relationship", "Id", link ?? "", "Target")
            ?? throw new InvalidDataException("A sheet is missing.");

        // A program that cannot calculate asks the next one to, and may store a zero or an empty text until then.
        bool uncalculated = Attribute(archive, "xl/workbook.xml", "calcPr", "", null, "fullCalcOnLoad") is "1" or "true";
        using XmlReader cells = Open(archive, target.StartsWith('/') ? target[1..] : $"xl/{target}");
        return Scan(cells, uncalculated);
    }

    /// <summary>By how many days the library's dates fall short: it knows date1904="1", but not date1904="true".</summary>
    public static int MissedDays(string path)
    {
        const int From1900To1904 = 1462;
        using var archive = new ZipArchive(LookAlikes.OpenShared(path));
        return Attribute(archive, "xl/workbook.xml", "workbookPr", "", null, "date1904") is "true" ? From1900To1904 : 0;
    }

    private static string? Attribute(ZipArchive archive, string part, string element, string key, string? value, string wanted)
    {
        using XmlReader xml = Open(archive, part);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && xml.LocalName == element && (value is null || xml[key] == value))
                return LocalAttribute(xml, wanted);
        }

        return null;
    }

    private static List<CellFault> Scan(XmlReader xml, bool uncalculated)
    {
        List<CellFault> faults = [];
        int row = -1;
        int column = -1;

        // A row or a cell without an address follows the one before.
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.EndElement, LocalName: "sheetData" })
                break;
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = xml["r"] is { } number ? RowOf(number) : row + 1;
                column = -1;
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml["r"] is { } address ? ColumnOf(address) : column + 1;
                if (ReadCell(xml, row, column, uncalculated) is { } fault)
                    faults.Add(fault);
            }
        }

        return faults;
    }

    private static CellFault? ReadCell(XmlReader xml, int row, int column, bool uncalculated)
    {
        string? type = xml["t"];
        string? value = null;
        string? block = null;
        string element = "";
        bool formula = false;
        int depth = xml.Depth;
        bool open = !xml.IsEmptyElement;
        while (open && xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                element = xml.LocalName;
                formula |= element == "f";
                if (element == "f" && xml["t"] is "array" or "dataTable")
                    block = xml["ref"];
                if (element is "v" or "t")
                    value ??= "";
            }
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && element is "v" or "t")
            {
                value = xml.Value;
            }
        }

        if (type == "e" && !(formula && string.IsNullOrEmpty(value)))
            return new CellFault(row, column, string.IsNullOrEmpty(value) ? "#VALUE!" : value);
        bool stored = value switch
        {
            null => false,
            "" => type is "str" or "inlineStr" && !uncalculated,
            "0" => type == "s" || !uncalculated,
            _ => true,
        };
        if (!formula || stored)
            return null;

        // Only the first cell of an array formula holds it.
        string? last = block?.Split(':')[^1];
        return last is null ? new CellFault(row, column, null) : new CellFault(row, column, RowOf(last), ColumnOf(last), null);
    }

    private static int RowOf(string address)
    {
        int row = int.Parse(address.AsSpan(address.AsSpan().IndexOfAnyInRange('0', '9')), CultureInfo.InvariantCulture);
        return row is > 0 and <= MostRows ? row - 1 : throw new InvalidDataException("A row lies outside the sheet.");
    }

    private static int ColumnOf(string address)
    {
        IEnumerable<char> letters = address.ToUpperInvariant().Where(char.IsAsciiLetter).Take(4);
        int column = letters.Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1);
        return column is > 0 and <= MostColumns ? column - 1 : throw new InvalidDataException("A cell lies outside the sheet.");
    }

    private static string? LocalAttribute(XmlReader xml, string name)
    {
        while (xml.MoveToNextAttribute())
        {
            if (xml.LocalName == name)
                return xml.Value;
        }

        return null;
    }

    private static XmlReader Open(ZipArchive archive, string part)
    {
        bool Matches(ZipArchiveEntry entry) => entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase);
        ZipArchiveEntry entry =
            archive.Entries.FirstOrDefault(Matches)
            ?? throw new InvalidDataException($"It lacks {part}.");
        return XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true });
    }
}
