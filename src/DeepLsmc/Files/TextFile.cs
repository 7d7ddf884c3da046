using System.Text;
using System.Text.Unicode;

namespace DeepLsmc.Files;

/// <summary>Opens users' files, whatever saved them.</summary>
internal static class TextFile
{
    private const int Sniffed = 1 << 20;

    // The workbook reader needs the code pages too.
    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Refuses a file that is missing or too large, and turns a failure to read it into a message.</summary>
    /// <param name="path">As the user gave it.</param>
    /// <param name="what">Names the kind of file in messages.</param>
    /// <param name="megabytes">The limit on its size.</param>
    /// <param name="read">Reads it.</param>
    public static T Guard<T>(string path, string what, long megabytes, Func<T> read)
    {
        if (!File.Exists(path) || !Links.Follow(path).Exists)
        {
            throw new InvalidInputException(Directory.Exists(path)
                ? $"{path} is a folder. Name a {what}."
                : $"The {what} '{path}' does not exist. Check its name, and the folder that it is relative to.");
        }

        return Within(path, what, megabytes, () => Links.Follow(path).Length, read);
    }

    /// <summary>The same for what is known to exist, and has so many bytes.</summary>
    public static T Within<T>(string path, string what, long megabytes, Func<long> bytes, Func<T> read)
    {
        try
        {
            return bytes() <= megabytes << 20
                ? read()
                : throw new InvalidInputException($"{path} is too large for a {what}: the limit is {megabytes} MB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot read the {what} {path}: {error.Message}");
        }
    }

    /// <summary>By its byte-order mark; else as UTF-16 if it has the zeros of one, as UTF-8 if that is valid, or as Windows-1252.</summary>
    public static StreamReader Open(string path)
    {
        ReadOnlySpan<byte> head = Head(path, Sniffed);

        // A character may be cut where the sample ends.
        int whole = head.Length < Sniffed ? head.Length : head.LastIndexOfAnyInRange((byte)0, (byte)127) + 1;
        Encoding encoding = head is [not 0, 0, ..] ? Encoding.Unicode
            : head is [0, not 0, ..] ? Encoding.BigEndianUnicode
            : Utf8.IsValid(head[..whole]) ? Encoding.UTF8
            : Encoding.GetEncoding(1252);
        FileStream stream = LookAlikes.OpenShared(path);
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
    }

    /// <summary>The first characters, up to <paramref name="length"/>.</summary>
    public static string Start(string path, int length)
    {
        using StreamReader reader = Open(path);
        var text = new char[Math.Min(length, reader.BaseStream.Length)];
        return new string(text, 0, reader.ReadBlock(text));
    }

    public static byte[] Head(string path, int length)
    {
        using FileStream stream = LookAlikes.OpenShared(path);
        var head = new byte[Math.Min(length, stream.Length)];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    /// <summary>Shortens users' text, and keeps its control characters off the terminal.</summary>
    public static string Printable(ReadOnlySpan<char> text)
    {
        const int Longest = 60;
        static char Shown(char c) => char.IsControl(c) || c is '\u2028' or '\u2029' ? '?' : c;
        string shown = string.Concat(text[..Math.Min(text.Length, Longest)].ToArray().Select(Shown));
        return text.Length > Longest ? $"{shown}..." : shown;
    }
}
