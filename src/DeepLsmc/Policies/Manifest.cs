using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using DeepLsmc.Estimators;
using DeepLsmc.Features;

namespace DeepLsmc.Policies;

/// <summary>The JSON file at the head of a saved policy.</summary>
internal sealed partial record Manifest(
    int FormatVersion,
    string Fingerprint,
    JsonObject Model,
    JsonObject Estimator,
    long Seed,
    int TrainingPaths,
    Manifest.FeatureEntry Features,
    PathLayout Layout,
    double ReferenceAmount,
    Response Response,
    IReadOnlyList<double> Dates,
    IReadOnlyList<Manifest.RuleEntry> Rules)
{
    public const int CurrentVersion = 1;
    public const string FileName = "manifest.json";

    public static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        NewLine = "\n",
    };

    public static string Checksum(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    /// <summary>Part of the checksum is in the name, so a new policy never overwrites the weights of the old.</summary>
    public static string WeightsFile(int date, string checksum) => $"date-{date:D4}-{checksum[..8]}.safetensors";

    /// <summary>The names that saving may create, and so the only ones that it may remove.</summary>
    [GeneratedRegex(@"^(date-\d{4,}-[0-9a-f]{8}\.safetensors|manifest\.json)(\.partial)?$")]
    public static partial Regex OwnFile { get; }

    /// <param name="Continuation">The kind of the date's fitted function, if it has one.</param>
    /// <param name="MayStop">Whether the rule ever stops.</param>
    /// <param name="Sha256">Of the date's weights file.</param>
    internal sealed record RuleEntry(string? Continuation, bool MayStop, string Sha256);

    internal sealed record FeatureEntry(string Kind, int? Level)
    {
        public static FeatureEntry Of(FeatureMap features) => features switch
        {
            SignatureFeatures signature => new("signature", signature.Level),
            StateFeatures => new("state", null),
            _ => new("moneyness", null),
        };

        public FeatureMap Restore() => (Kind, Level) switch
        {
            ("signature", { } level) => new SignatureFeatures { Level = level },
            ("state", _) => new StateFeatures(),
            ("moneyness", _) => new MoneynessFeatures(),
            _ => throw new InvalidDataException($"the features '{Kind}' are unknown"),
        };
    }
}
