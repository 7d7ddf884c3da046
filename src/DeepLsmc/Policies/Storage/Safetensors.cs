using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using DeepLsmc.Estimators;

namespace DeepLsmc.Policies.Storage;

/// <summary>
/// Single-precision arrays in the safetensors format: the header's length, a JSON header, the data. Written here
/// because TorchSharp's own reader would make every policy, even a linear one, load libtorch.
/// </summary>
internal static class Safetensors
{
    public static byte[] Write(Weights weights)
    {
        var entries = new Dictionary<string, Entry>();
        long size = 0;
        foreach ((string name, (int[] shape, float[] values)) in weights.Arrays)
            entries[name] = new Entry("F32", shape, [size, size += sizeof(float) * values.Length]);
        byte[] header = JsonSerializer.SerializeToUtf8Bytes(entries, Manifest.Json);
        int padded = (header.Length + 7) / 8 * 8;

        var bytes = new byte[8 + padded + size];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, padded);
        bytes.AsSpan(8, padded).Fill((byte)' ');
        header.CopyTo(bytes, 8);
        foreach ((string name, Entry entry) in entries)
            MemoryMarshal.AsBytes(weights.Arrays[name].Values.AsSpan()).CopyTo(bytes.AsSpan(8 + padded + (int)entry.DataOffsets[0]));
        return bytes;
    }

    /// <exception cref="InvalidDataException">A size or an offset does not fit the file.</exception>
    public static Weights Read(ReadOnlySpan<byte> bytes)
    {
        if (!BinaryPrimitives.TryReadInt64LittleEndian(bytes, out long length) || length < 2 || length > bytes.Length - 8)
            throw new InvalidDataException("the header's length does not fit the file");
        ReadOnlySpan<byte> data = bytes[(8 + (int)length)..];
        var weights = new Weights();
        long total = 0;
        foreach ((string name, Entry? entry) in
            JsonSerializer.Deserialize<Dictionary<string, Entry?>>(bytes.Slice(8, (int)length), Manifest.Json) ?? [])
        {
            if (entry is not { Dtype: "F32", DataOffsets: [>= 0 and long start, long end] } || entry.Shape.Any(side => side < 0)
                || end - start != entry.Shape.Aggregate((double)sizeof(float), (size, side) => size * side)
                || end > data.Length || (total += end - start) > data.Length)
            {
                throw new InvalidDataException($"the array '{name}' does not fit the file");
            }

            weights.Add(name, MemoryMarshal.Cast<byte, float>(data[(int)start..(int)end]).ToArray(), entry.Shape);
        }

        return weights;
    }

    private sealed record Entry(string Dtype, int[] Shape, long[] DataOffsets);
}
