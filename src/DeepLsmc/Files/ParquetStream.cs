using System.Buffers.Binary;
using System.Reflection;
using Parquet;
using Parquet.Meta;

namespace DeepLsmc.Files;

/// <summary>
/// A Parquet file, shared as by <see cref="LookAlikes.OpenShared"/>. The library takes the end of a stream for one more byte of
/// a number, so that damage would keep it reading for ever. This stream throws there.
/// </summary>
internal sealed class ParquetStream(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
{
    // The footer's length and "PAR1".
    private const int Tail = 8;

    public override int ReadByte() => base.ReadByte() is >= 0 and int next ? next : throw new EndOfStreamException();

    /// <summary>The library parses a copy of the footer, so its internal parser first tries the footer here.</summary>
    public Task<ParquetReader> OpenReader(ParquetOptions? options = null)
    {
        Span<byte> tail = stackalloc byte[Tail];
        Seek(-Tail, SeekOrigin.End);
        ReadExactly(tail);
        Seek(-Tail - BinaryPrimitives.ReadUInt32LittleEndian(tail), SeekOrigin.End);
        MethodInfo parse = typeof(FileMetaData).GetMethod("Read", BindingFlags.Static | BindingFlags.NonPublic)!;
        object? thrift = Activator.CreateInstance(parse.GetParameters()[0].ParameterType, this);
        parse.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [thrift], null);

        // The copy ends before the tail.
        if (Position > Length - Tail)
            throw new EndOfStreamException();
        Position = 0;
        return ParquetReader.CreateAsync(this, options);
    }
}
