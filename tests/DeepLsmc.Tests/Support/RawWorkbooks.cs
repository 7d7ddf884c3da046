using System.IO.Compression;
using System.Text;
using OpenMcdf;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Workbooks written byte by byte, for cells that a library will not write. Each has a sheet Rows with the headings id and
/// contract.strike, and a second row that starts with the id a.
/// </summary>
internal static class RawWorkbooks
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static string Xlsx(string path, string cells, bool uncalculated = false, string date1904 = "0")
    {
        static string Text(string address, string text) => $"<c r='{address}' t='inlineStr'><is><t>{text}</t></is></c>";
        string book = $"<workbook {Main} xmlns:r='{Links}'><workbookPr date1904='{date1904}'/>"
            + "<sheets><sheet name='Rows' sheetId='1' r:id='a'/></sheets>"
            + $"<calcPr fullCalcOnLoad='{(uncalculated ? 1 : 0)}'/></workbook>";
        string links = "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
            + $"<Relationship Id='b' Type='{Links}/styles' Target='styles.xml'/>"
            + $"<Relationship Id='a' Type='{Links}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>";
        string sheet = $"<worksheet {Main}><sheetData><row r='1'>{Text("A1", "id")}{Text("B1", "contract.strike")}</row>"
            + $"<row r='2'>{Text("A2", "a")}{cells}</row></sheetData></worksheet>";
        string styles = $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>";
        Zip(path,
        [
            ("xl/workbook.xml", book), ("xl/_rels/workbook.xml.rels", links), ("xl/worksheets/sheet1.xml", sheet),
            ("xl/styles.xml", styles),
        ]);
        return path;
    }

    public static void Zip(string path, (string Name, string Text)[] entries)
    {
        using ZipArchive archive = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach ((string name, string text) in entries)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open());
            writer.Write(text);
        }
    }

    public static string Xls(string path, byte[] cells)
    {
        static byte[] Start(byte kind) => Record(0x0809, [0, 6, kind, 0, .. new byte[12]]);
        static byte[] Label(byte row, byte column, string text) =>
            Record(0x0204, [row, 0, column, 0, 0, 0, (byte)text.Length, 0, 0, .. Encoding.ASCII.GetBytes(text)]);
        byte[] end = Record(0x000A, []);
        byte[] Globals(int sheetStart) =>
        [
            .. Start(5), .. Record(0x00E0, new byte[20]),
            .. Record(0x0085, [.. BitConverter.GetBytes(sheetStart), 0, 0, 4, 0, .. "Rows"u8]), .. end,
        ];
        using var root = RootStorage.Create(path);
        using CfbStream stream = root.CreateStream("Workbook");
        stream.Write(Globals(Globals(0).Length));
        stream.Write([.. Start(16), .. Label(0, 0, "id"), .. Label(0, 1, "contract.strike")]);
        stream.Write([.. Label(1, 0, "a"), .. cells, .. end]);
        return path;
    }

    /// <summary>An error in the second row of an xls sheet.</summary>
    public static byte[] Error(byte column, byte code) => Record(0x0205, [1, 0, column, 0, 0, 0, code, 1]);

    /// <summary>A formula in the second row of an xls sheet, with the eight bytes of its stored result.</summary>
    public static byte[] Formula(byte column, byte[] result) =>
        Record(0x0006, [1, 0, column, 0, 0, 0, .. result, .. new byte[8]]);

    private static byte[] Record(ushort type, byte[] body) =>
        [.. BitConverter.GetBytes(type), .. BitConverter.GetBytes((ushort)body.Length), .. body];
}
