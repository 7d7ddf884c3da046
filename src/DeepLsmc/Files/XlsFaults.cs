using System.Buffers.Binary;
using OpenMcdf;

namespace DeepLsmc.Files;

/// <summary>
/// Finds the errors and the formulas without a value in an xls file, which the workbook library gives as empty. The records are
/// those of Microsoft's [MS-XLS]: a type and a length of two bytes each, then the body.
/// </summary>
internal static class XlsFaults
{
    private const int Formula = 0x0006;
    private const int EndOfPart = 0x000A;
    private const int FilePass = 0x002F;
    private const int BoundSheet = 0x0085;
    private const int BoolErr = 0x0205;
    private const int StartOfPart = 0x0809;

    // The kinds of a FormulaValue (section 2.5.133) that is no number.
    private const int ErrorResult = 2;
    private const int BlankResult = 3;

    /// <summary>The faults of each worksheet, in the workbook's order.</summary>
    public static List<CellFault>[] Find(string path)
    {
        byte[] book = ReadBook(path);
        var globals = Records(book, 0).ToList();
        bool encrypted = globals.Exists(record => record.Type == FilePass);

        // Each entry gives where a sheet starts, and in its sixth byte whether that is a worksheet.
        int[] starts = [.. globals.Where(record => record.Type == BoundSheet).Select(record => record.Body)
            .Where(body => encrypted || body.Span[5] == 0)
            .Select(body => BinaryPrimitives.ReadInt32LittleEndian(body.Span))];
        bool calculated = false;
        List<CellFault>[] sheets = [.. starts.Select(_ => new List<CellFault>())];
        foreach ((int start, List<CellFault> faults) in starts.Zip(sheets))
        {
            var cells = Records(book, start).Where(record => record.Type is Formula or BoolErr);
            foreach ((int type, ReadOnlyMemory<byte> record) in cells)
            {
                // Protecting a workbook encrypts the bodies, even without a password to open it.
                if (encrypted)
                    throw new InvalidInputException($"{path} is protected, so its formulas cannot be checked. Save it as xlsx.");
                ReadOnlySpan<byte> body = record.Span;
                int row = BinaryPrimitives.ReadUInt16LittleEndian(body);
                int column = BinaryPrimitives.ReadUInt16LittleEndian(body[2..]);
                int? result = type == Formula && body[12..14] is [0xFF, 0xFF] ? body[6] : null;
                calculated |= type == Formula && result != BlankResult;
                if (type == BoolErr && body[7] == 1)
                    faults.Add(new CellFault(row, column, ErrorOf(body[6])));
                else if (result is ErrorResult or BlankResult)
                    faults.Add(new CellFault(row, column, result == ErrorResult ? ErrorOf(body[8]) : null));
            }
        }

        // A program that cannot calculate stores every result as blank. Where any other is stored, a blank one is a true "".
        if (calculated)
            Array.ForEach(sheets, faults => faults.RemoveAll(fault => fault.Error is null));
        return sheets;
    }

    private static string ErrorOf(byte code) => code switch
    {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2A => "#N/A",
        0x2B => "#GETTING_DATA",
        _ => $"number {code}",
    };

    /// <summary>The records of the part that starts at an offset, without those of the charts inside it.</summary>
    private static IEnumerable<(int Type, ReadOnlyMemory<byte> Body)> Records(byte[] book, int start)
    {
        int depth = 0;
        for (int at = start; at + 4 <= book.Length;)
        {
            int type = BinaryPrimitives.ReadUInt16LittleEndian(book.AsSpan(at));
            int length = BinaryPrimitives.ReadUInt16LittleEndian(book.AsSpan(at + 2));
            if (type == StartOfPart)
                depth++;
            else if (type == EndOfPart && --depth <= 0)
                yield break;
            else if (depth <= 1)
                yield return (type, book.AsMemory(at + 4, length));
            at += 4 + length;
        }
    }

    private static byte[] ReadBook(string path)
    {
        using FileStream file = LookAlikes.OpenShared(path);
        using var root = RootStorage.Open(file);
        using CfbStream stream = root.OpenStream(root.ContainsEntry("Workbook") ? "Workbook" : "Book");
        var book = new byte[Math.Min(stream.Length, file.Length)];
        stream.ReadExactly(book);
        return book;
    }
}
