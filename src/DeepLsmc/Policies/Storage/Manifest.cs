using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using DeepLsmc.Policies.Control;

namespace DeepLsmc.Policies.Storage;

/// <summary>The JSON file at the head of a saved policy. It has one of the two forms.</summary>
internal sealed partial record Manifest(
    int FormatVersion,
    string Fingerprint,
    JsonObject Model,
    JsonObject Estimator,
    long Seed,
    int TrainingPaths,
    StoppingForm? Stopping,
    ControlForm? Control,
    IReadOnlyList<double> Dates,
    IReadOnlyList<Manifest.RuleEntry> Rules)
{
    public const int CurrentVersion = 2;
    public const string FileName = "manifest.json";
    public const string SealKey = "sha256";

    private const int Largest = 4096;

    public static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        NewLine = "\n",
    };

    public static string Checksum(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    /// <summary>The checksum of all its other fields as compact JSON, so that line ends and indentation do not matter.</summary>
    public static string Seal(JsonObject fields) =>
        Checksum(JsonSerializer.SerializeToUtf8Bytes(fields.Where(field => field.Key != SealKey).ToDictionary()));

    /// <summary>Whether its parts fit each other, and its sizes are ones that a training can have.</summary>
    public bool IsSound() => FormatVersion is >= 1 and <= CurrentVersion
        && Rules.Count == Dates.Count - 1 && Rules.Count > 0
        && Rules.All(rule => rule is { Sha256.Length: 64 } && rule.Sha256.All(char.IsAsciiHexDigitLower))
        && (Stopping, Control) switch
        {
            ({ Layout: { Underlyings: > 0 and <= Largest } layout }, null) => layout.LeadingShocks >= 0 && layout.LeadingShocks <= layout.Shocks.Count,
            (null, { Inputs: > 0 and <= Largest, Normals: >= 0 and <= Largest, Order: >= 2 and <= 12, Modes: > 0 } form) => (long)form.Modes * Rules.Count <= 1 << 27,
            _ => false,
        };

    /// <summary>Part of the checksum is in the name, so a new policy never overwrites the weights of the old.</summary>
    public static string WeightsFile(int date, string checksum) => $"date-{date:D4}-{checksum[..8]}.safetensors";

    /// <summary>The names that saving may create, and so the only ones that it may remove.</summary>
    [GeneratedRegex(@"^(date-\d{4,}-[0-9a-f]{8}\.safetensors|manifest\.json)((\.\d+-\d+)?\.partial)?$")]
    public static partial Regex OwnFile { get; }

    /// <summary>How every manifest starts, even one cut short. Other programs' manifests have a format_version too.</summary>
    [GeneratedRegex("""^\s*\{\s*"format_version"\s*:\s*\d+\s*,\s*"fingerprint"\s*:\s*"[0-9a-f]{64}""")]
    public static partial Regex Opening { get; }

    /// <param name="Kind">Of the date's fitted functions, if it has any.</param>
    /// <param name="Bytes">The size of the date's weights file.</param>
    /// <param name="Sha256">Its checksum.</param>
    internal sealed record RuleEntry(string? Kind, int Bytes, string Sha256);
}
