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
    public const int CurrentVersion = 1;
    public const string FileName = "manifest.json";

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

    /// <summary>Part of the checksum is in the name, so a new policy never overwrites the weights of the old.</summary>
    public static string WeightsFile(int date, string checksum) => $"date-{date:D4}-{checksum[..8]}.safetensors";

    /// <summary>The names that saving may create, and so the only ones that it may remove.</summary>
    [GeneratedRegex(@"^(date-\d{4,}-[0-9a-f]{8}\.safetensors|manifest\.json)((\.\d+-\d+)?\.partial)?$")]
    public static partial Regex OwnFile { get; }

    /// <param name="Kind">Of the date's fitted functions, if it has any.</param>
    /// <param name="Sha256">Of the date's weights file.</param>
    internal sealed record RuleEntry(string? Kind, string Sha256);
}
