using System.Runtime.InteropServices;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation.Books;

namespace DeepLsmc.Batches;

/// <summary>
/// A share's figures as bytes, and back. Only the same build reads them, as the build is part of a share's name.
/// </summary>
internal static class ShareBytes
{
    public static byte[] Of(BookValues values)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(values.Rows.Length);
        foreach (RowFigures row in values.Rows)
        {
            writer.Write(row.Message);
            writer.Write(row.Paths);
            Write(writer, row.CashFlows);
            for (Figure figure = 0; (int)figure < RowFigures.Count; figure++)
            {
                writer.Write(row[figure].HasValue);
                if (row[figure] is not var (value, error))
                    continue;
                writer.Write(value);
                writer.Write(error);
            }
        }

        Write(writer, values.Sums);
        return bytes.ToArray();
    }

    public static BookValues Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var rows = new RowFigures[reader.ReadInt32()];
        foreach (ref RowFigures row in rows.AsSpan())
        {
            row =
                new RowFigures { Message = reader.ReadString(), Paths = reader.ReadInt32(), CashFlows = Read<Estimate>(reader) };
            for (Figure figure = 0; (int)figure < RowFigures.Count; figure++)
                row[figure] = reader.ReadBoolean() ? new Estimate(reader.ReadDouble(), reader.ReadDouble()) : null;
        }

        return new BookValues(rows, Read<double>(reader));
    }

    private static void Write<T>(BinaryWriter writer, T[] items)
        where T : struct
    {
        writer.Write(items.Length);
        writer.Write(MemoryMarshal.AsBytes(items.AsSpan()));
    }

    private static T[] Read<T>(BinaryReader reader)
        where T : struct
    {
        var items = new T[reader.ReadInt32()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
