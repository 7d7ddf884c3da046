using System.IO.Compression;
using System.Text.Json;
using DeepLsmc.Estimators;
using DeepLsmc.Files;

namespace DeepLsmc.Policies.Storage;

/// <summary>A fitted value as a zip archive: a header, its functions' weights, and the files of its policy's folder.</summary>
internal static class ValueArchive
{
    public const int CurrentVersion = 1;

    private const string HeaderName = "deeplsmc-value.json";
    private const string WeightsName = "value.safetensors";
    private const string PolicyFolder = "policy/";
    private const int LargestEntry = 256 << 20;

    // The earliest that the format holds, so that equal values give equal bytes.
    private static readonly DateTimeOffset Written = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static void CheckDestination(string file) => WholeFile.Guard(file, () =>
    {
        if (!file.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
            throw new InvalidInputException($"The fitted value {file} must be a file whose name ends in .zip.");
        Destination.Check(file, "fitted value", IsOwn);
    });

    public static void Write(FittedValue value, string file)
    {
        CheckDestination(file);
        var weights = new Weights();
        foreach ((int date, FittedFunction? function) in value.Functions.Index())
            weights.Include(PrefixOf(date), function?.Export());
        byte[] tensors = Safetensors.Write(weights);
        (string Name, byte[] Bytes)[] policy = [.. PolicyWriter.Files(value.Policy)];
        var header = new Header(CurrentVersion, Manifest.Checksum(tensors), Manifest.Checksum(policy[^1].Bytes));
        WholeFile.Guard(file, () => WholeFile.Write(file, stream =>
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
            Add(archive, HeaderName, JsonSerializer.SerializeToUtf8Bytes(header, Manifest.Json));
            Add(archive, WeightsName, tensors);
            foreach ((string name, byte[] bytes) in policy)
                Add(archive, PolicyFolder + name, bytes);
        }));
    }

    public static FittedValue Read(string file, Func<string, Weights, FittedFunction?>? restore)
    {
        if (!File.Exists(file))
            throw new InvalidInputException($"The fitted value {file} does not exist. Save one with risk --save.");
        try
        {
            using ZipArchive archive = ZipFile.OpenRead(file);
            Header header = ReadHeader(file, Unpack(archive, HeaderName));
            byte[] tensors = Unpack(archive, WeightsName);
            if (Manifest.Checksum(tensors) != header.WeightsSha256
                || Manifest.Checksum(Unpack(archive, PolicyFolder + Manifest.FileName)) != header.PolicySha256)
            {
                throw new InvalidDataException("it does not match its checksums");
            }

            Policy policy = PolicyReader.Read(file, restore, name => Unpack(archive, PolicyFolder + name));
            return new FittedValue(policy, policy is StoppingPolicy rules ? Restore(rules, Safetensors.Read(tensors)) : []);
        }
        catch (Exception error)
            when (error is InvalidDataException or JsonException or IOException or UnauthorizedAccessException)
        {
            string cause = error is JsonException ? "its header is not as it was written" : error.Message.TrimEnd('.');
            throw new InvalidInputException($"{file} is no fitted value, or is damaged: {cause}. Restore it, or fit it again.");
        }
    }

    private static Header ReadHeader(string file, byte[] bytes) => VersionIn(bytes) switch
    {
        > CurrentVersion and int version => throw new InvalidInputException(
            $"{file} has format version {version}, but this release reads up to {CurrentVersion}. Update DeepLsmc."),
        >= 1 => JsonSerializer.Deserialize<Header>(bytes, Manifest.Json)!,
        _ => throw new InvalidDataException("it has no format version"),
    };

    private static int? VersionIn(byte[] header) => JsonSerializer.Deserialize<Version>(header, Manifest.Json)?.FormatVersion;

    private static FittedFunction?[] Restore(StoppingPolicy policy, Weights weights) =>
    [
        .. policy.Rules.Select((_, date) =>
            weights.Part(PrefixOf(date), part => SplineFunction.Restore(part, ValueInputs.Count(policy.Form.Layout)))),
    ];

    private static string PrefixOf(int date) => $"date-{date:D4}.";

    private static void Add(ZipArchive archive, string name, byte[] bytes)
    {
        ZipArchiveEntry entry = archive.CreateEntry(name, CompressionLevel.Fastest);
        entry.LastWriteTime = Written;
        using Stream stream = entry.Open();
        stream.Write(bytes);
    }

    private static byte[] Unpack(ZipArchive archive, string name)
    {
        if (archive.GetEntry(name) is not { Length: >= 0 and <= LargestEntry } entry)
            throw new InvalidDataException($"{name} is missing, or far too large");
        var bytes = new byte[entry.Length];
        using Stream stream = entry.Open();
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static bool IsOwn(string file)
    {
        try
        {
            using ZipArchive archive = ZipFile.OpenRead(file);
            return archive.GetEntry(HeaderName) is not null && archive.Entries.All(entry =>
                entry.FullName is HeaderName or WeightsName || entry.FullName.StartsWith(PolicyFolder, StringComparison.Ordinal));
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private sealed record Version(int FormatVersion);

    private sealed record Header(int FormatVersion, string WeightsSha256, string PolicySha256);
}
