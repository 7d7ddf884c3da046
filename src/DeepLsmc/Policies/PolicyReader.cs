using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Estimators;
using DeepLsmc.Features;

namespace DeepLsmc.Policies;

/// <summary>Opens a saved policy, and refuses by name any file that is not as it was written.</summary>
internal static class PolicyReader
{
    public static Policy Read(string folder, Func<string, Weights, FittedFunction?>? restore)
    {
        string file = Path.Combine(folder, Manifest.FileName);
        if (!File.Exists(file))
            throw new InvalidInputException($"{folder} holds no policy: {Manifest.FileName} is missing. Train one first.");
        try
        {
            Manifest manifest = ReadManifest(file);
            FeatureMap features = manifest.Features.Restore();
            var origin = new Provenance(ToText(manifest.Model), ToText(manifest.Estimator), manifest.Seed, manifest.TrainingPaths);
            if (origin.Fingerprint != manifest.Fingerprint)
                throw new InvalidDataException("the model does not match its fingerprint");
            List<DateRule> rules = [];
            foreach ((int date, Manifest.RuleEntry entry) in manifest.Rules.Index())
            {
                file = Path.Combine(folder, Manifest.WeightsFile(date, entry.Sha256));
                byte[] bytes = File.ReadAllBytes(file);
                if (Manifest.Checksum(bytes) != entry.Sha256)
                    throw new InvalidDataException("its checksum is not the manifest's");
                rules.Add(ReadRule(Safetensors.Read(bytes), entry, manifest, features, restore));
            }

            return new Policy(manifest.Dates, manifest.Layout, features, manifest.ReferenceAmount, rules, origin);
        }
        catch (Exception error) when (
            error is InvalidDataException or JsonException or IOException or UnauthorizedAccessException or OverflowException
                or InvalidInputException { Key: not null })
        {
            throw new InvalidInputException(
                $"{file} is damaged or unreadable: {error.Message.TrimEnd('.')}. Restore it, or train the policy again.");
        }
    }

    private static Manifest ReadManifest(string file)
    {
        using JsonDocument json = JsonDocument.Parse(File.ReadAllText(file));
        if (json.RootElement.Deserialize<Header>(Manifest.Json) is { FormatVersion: > Manifest.CurrentVersion and int version })
        {
            throw new InvalidInputException(
                $"{file} has format version {version}, but this release reads up to {Manifest.CurrentVersion}. Update DeepLsmc.");
        }

        return json.RootElement.Deserialize<Manifest>(Manifest.Json) is { FormatVersion: Manifest.CurrentVersion } manifest
            && manifest.Rules.Count == manifest.Dates.Count - 1 && manifest.Layout.Underlyings > 0
            && manifest.Rules.All(rule => rule is { Sha256.Length: 64 } && rule.Sha256.All(char.IsAsciiHexDigitLower))
            ? manifest
            : throw new InvalidDataException("its version, dates and rules do not agree");
    }

    private static DateRule ReadRule(
        Weights weights, Manifest.RuleEntry entry, Manifest manifest, FeatureMap features, Func<string, Weights, FittedFunction?>? restore)
    {
        (string? kind, PathLayout layout) = (entry.Continuation, manifest.Layout);
        Weights continuation = weights.Under(PolicyWriter.ContinuationPrefix), martingale = weights.Under(PolicyWriter.MartingalePrefix);
        if (kind is null && continuation.Arrays.Count > 0)
            throw new InvalidDataException("it holds a function that the manifest does not list");
        FittedFunction? function = kind is null
            ? null
            : restore?.Invoke(kind, continuation) ?? FittedFunction.Restore(kind, continuation, features.Count(layout))
                ?? throw new InvalidInputException(
                    $"The policy holds functions of the kind '{kind}', from an estimator outside the library. "
                    + "Open it with Policy.Load and that estimator's restore function.");
        return new DateRule(manifest.Response, function, martingale.Arrays.Count == 0 ? null : Martingale.Restore(martingale, layout), entry.MayStop);
    }

    private static Dictionary<string, string> ToText(JsonObject keys) =>
        keys.ToDictionary(entry => entry.Key, entry => entry.Value?.ToJsonString() ?? "null");

    private sealed record Header(int FormatVersion);
}
