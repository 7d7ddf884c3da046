namespace DeepLsmc.Files;

/// <summary>
/// A Parquet file, shared as by <see cref="LookAlikes.OpenShared"/>. The library takes the end of a file for one more byte of
/// a number, so that a damaged footer would keep it reading for ever.
/// </summary>
internal sealed class ParquetStream(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
{
    public override int ReadByte() => base.ReadByte() is >= 0 and int next ? next : throw new EndOfStreamException();
}
