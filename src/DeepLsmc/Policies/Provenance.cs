using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using DeepLsmc.Estimators;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies;

/// <summary>What a policy was trained on. Keys are those of model files, and values are JSON text.</summary>
/// <param name="Model">The market, the mortality and the contract.</param>
/// <param name="Estimator">The estimator's settings.</param>
/// <param name="Seed">The seed of the training paths.</param>
/// <param name="TrainingPaths">Their number.</param>
public sealed record Provenance(
    IReadOnlyDictionary<string, string> Model, IReadOnlyDictionary<string, string> Estimator, long Seed, int TrainingPaths)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    /// <summary>The SHA-256 of <see cref="Model"/>, equal for equal models.</summary>
    public string Fingerprint => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(
        string.Join('\n', Model.Select(entry => $"{entry.Key}={entry.Value}").Order(StringComparer.Ordinal)))));

    internal static Provenance Of(Problem problem, Estimator estimator, long seed, int trainingPaths) =>
        new(Describe(problem.Parts), Describe(("estimator", estimator)), seed, trainingPaths);

    internal bool WasTrainedBy(Estimator estimator) =>
        Estimator.GetValueOrDefault("estimator.class") == JsonSerializer.Serialize(estimator.GetType().Name);

    /// <summary>A phrase for each key whose value in <paramref name="problem"/> is not the one trained on.</summary>
    internal IEnumerable<string> Differences(Problem problem)
    {
        SortedDictionary<string, string> now = Describe(problem.Parts);
        return Model.Keys.Union(now.Keys).Order(StringComparer.Ordinal)
            .Select(key => (Key: key, Was: Model.GetValueOrDefault(key, "absent"), Now: now.GetValueOrDefault(key, "absent")))
            .Where(change => change.Was != change.Now)
            .Select(change => $"{change.Key} was {ValueText.Quoted(change.Was)} and is {ValueText.Quoted(change.Now)}");
    }

    /// <summary>The public properties of each part, as JSON text by key. A file counts by its content.</summary>
    internal static SortedDictionary<string, string> Describe(params (string Section, object? Part)[] parts)
    {
        var keys = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach ((string section, object? part) in parts)
        {
            if (part is null)
                continue;
            keys[$"{section}.class"] = JsonSerializer.Serialize(part.GetType().Name);
            foreach (var property in part.GetType().GetProperties().Where(p => p.GetIndexParameters().Length == 0))
            {
                if (property.GetValue(part) is not ({ } value and not Delegate))
                    continue;
                if (value is MortalityModel second)
                {
                    foreach ((string key, string text) in Describe(($"{section}.{Require.KeyOf(property.Name)}", second)))
                        keys[key] = text;
                    continue;
                }

                if (property.IsDefined(typeof(FilePathAttribute), inherit: true))
                    value = $"{Path.GetFileName((string)value)} (SHA-256 {FileChecksum.Of((string)value)[..16]})";
                if (value is CurveFile curve)
                    value = curve with { File = $"SHA-256 {curve.Describe().Checksum[..16]}" };
                if (value is MortalityImprovement { File: { } scale } improvement)
                    value = improvement with { File = $"SHA-256 {FileChecksum.Of(scale)[..16]}" };
                keys[$"{section}.{Require.KeyOf(property.Name)}"] = JsonSerializer.Serialize((value as IOneOrMany)?.Given ?? value, Json);
            }
        }

        return keys;
    }
}
