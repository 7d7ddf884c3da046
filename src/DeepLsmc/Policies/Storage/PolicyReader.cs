using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Estimators;
using DeepLsmc.Files;
using DeepLsmc.Policies.Control;

namespace DeepLsmc.Policies.Storage;

/// <summary>Opens a saved policy, and refuses by name any file that is not as it was written.</summary>
internal static class PolicyReader
{
    private const int LargestManifest = 64 << 20;

    /// <param name="folder">Holds the files, or only names them in messages.</param>
    /// <param name="restore">Rebuilds the functions of a user's estimator.</param>
    /// <param name="unpack">Gives a file's bytes by its name, if the policy is part of an archive.</param>
    public static Policy Read(string folder, Func<string, Weights, FittedFunction?>? restore, Func<string, byte[]>? unpack = null)
    {
        string file = Path.Combine(folder, Manifest.FileName);
        if (unpack is null && !File.Exists(file))
            throw new InvalidInputException($"{folder} holds no policy: {Manifest.FileName} is missing. Train one, or finish its training by running it again.");
        try
        {
            Manifest manifest = ReadManifest(file, unpack?.Invoke(Manifest.FileName));
            var origin = new Provenance(ToText(manifest.Model), ToText(manifest.Estimator), manifest.Seed, manifest.TrainingPaths);
            if (origin.Fingerprint != manifest.Fingerprint)
                throw new InvalidDataException("the model does not match its fingerprint");
            T[] ReadRules<T>(Func<Weights, Func<Weights, int, FittedFunction>, T> read) => [.. manifest.Rules.Select((entry, date) =>
            {
                file = Path.Combine(folder, Manifest.WeightsFile(date, entry.Sha256));
                byte[] bytes = unpack is not null ? unpack(Path.GetFileName(file))
                    : Links.Follow(file).Length == entry.Bytes ? File.ReadAllBytes(file)
                    : throw new InvalidDataException("its size is not the manifest's");
                return Manifest.Checksum(bytes) == entry.Sha256
                    ? read(Safetensors.Read(bytes), (weights, inputs) => Restore(entry.Kind, weights, inputs, restore))
                    : throw new InvalidDataException("its checksum is not the manifest's");
            })];

            return manifest.Stopping is { } form
                ? new StoppingPolicy(manifest.Dates, form, ReadRules((weights, function) => DateRule.Restore(weights, form, function)), origin)
                : new ControlPolicy(
                    manifest.Dates, manifest.Control!, ReadRules((weights, function) => ControlRule.Restore(weights, manifest.Control!, function)), origin);
        }
        catch (Exception error) when (
            error is InvalidDataException or JsonException or IOException or UnauthorizedAccessException or OverflowException or NotSupportedException
                or ArgumentException or InvalidInputException { Key: not null })
        {
            string cause = error is JsonException or OverflowException or NotSupportedException or ArgumentException
                ? "its content is not as a policy has it"
                : error.Message.TrimEnd('.');
            throw new InvalidInputException($"{file} is damaged or unreadable: {cause}. Restore it, or train the policy again.");
        }
    }

    private static Manifest ReadManifest(string file, byte[]? unpacked)
    {
        if (unpacked is null && Links.Follow(file).Length > LargestManifest)
            throw new InvalidDataException("it is far too large");
        JsonNode? parsed = unpacked is null ? JsonNode.Parse(File.ReadAllText(file)) : JsonNode.Parse(unpacked);
        JsonObject json = parsed as JsonObject ?? throw new InvalidDataException("it is no JSON object");
        if (json.Deserialize<Header>(Manifest.Json) is { FormatVersion: > Manifest.CurrentVersion and int version })
        {
            throw new InvalidInputException(
                $"{file} has format version {version}, but this release reads up to {Manifest.CurrentVersion}. Update DeepLsmc.");
        }

        if (json[Manifest.SealKey]?.ToString() != Manifest.Seal(json))
            throw new InvalidDataException("it does not match its checksum");
        return json.Deserialize<Manifest>(Manifest.Json) is { } manifest && manifest.IsSound()
            ? manifest
            : throw new InvalidDataException("its version, sizes, dates and rules do not agree");
    }

    private static FittedFunction Restore(string? kind, Weights weights, int inputs, Func<string, Weights, FittedFunction?>? restore) =>
        kind is null
            ? throw new InvalidDataException("it holds a function that the manifest does not list")
            : restore?.Invoke(kind, weights) ?? FittedFunction.Restore(kind, weights, inputs) ?? throw new InvalidInputException(
                $"The policy holds functions of the kind '{kind}', from an estimator outside the library. "
                + "Open it with Policy.Load and that estimator's restore function.");

    private static Dictionary<string, string> ToText(JsonObject keys) =>
        keys.ToDictionary(entry => entry.Key, entry => entry.Value?.ToJsonString() ?? "null");

    private sealed record Header(int FormatVersion);
}
