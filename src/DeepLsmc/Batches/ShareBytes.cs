using System.Runtime.InteropServices;
using DeepLsmc.Books;
using DeepLsmc.Numerics;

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
            WriteNamed(writer, [.. row.Flows.Select(flow => (flow.Name, (Estimate[])[flow.Value]))]);
            WriteNamed(writer, row.CashFlows);
            Write(writer, [.. row.Known.Select(figure => (short)figure)]);
            Write(writer, [.. row.Known.Select(figure => row[figure]!.Value)]);
        }

        WriteNamed(writer, [.. values.Sums.Select(sums => (sums.Key, sums.Value))]);
        return bytes.ToArray();
    }

    public static BookValues Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var rows = new RowFigures[reader.ReadInt32()];
        foreach (ref RowFigures row in rows.AsSpan())
        {
            row = new RowFigures
            {
                Message = reader.ReadString(),
                Paths = reader.ReadInt32(),
                Flows = [.. ReadNamed<Estimate>(reader).Select(flow => (flow.Name, flow.Items[0]))],
                CashFlows = ReadNamed<Estimate>(reader),
            };
            foreach ((short figure, Estimate estimate) in Read<short>(reader).Zip(Read<Estimate>(reader)))
                row[(Figure)figure] = estimate;
        }

        return new BookValues(rows, new(ReadNamed<double>(reader).Select(sums => KeyValuePair.Create(sums.Name, sums.Items))));
    }

    private static void WriteNamed<T>(BinaryWriter writer, (string Name, T[] Items)[] lists)
        where T : struct
    {
        writer.Write7BitEncodedInt(lists.Length);
        foreach ((string name, T[] items) in lists)
        {
            writer.Write(name);
            Write(writer, items);
        }
    }

    private static (string Name, T[] Items)[] ReadNamed<T>(BinaryReader reader)
        where T : struct =>
        [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => (string.Intern(reader.ReadString()), Read<T>(reader)))];

    private static void Write<T>(BinaryWriter writer, T[] items)
        where T : struct
    {
        writer.Write7BitEncodedInt(items.Length);
        writer.Write(MemoryMarshal.AsBytes(items.AsSpan()));
    }

    private static T[] Read<T>(BinaryReader reader)
        where T : struct
    {
        var items = new T[reader.Read7BitEncodedInt()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
