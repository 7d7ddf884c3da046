using DeepLsmc.Features;

namespace DeepLsmc.ModelFiles;

/// <summary>The keys of [estimator] that choose its inputs.</summary>
internal static class FeatureKeys
{
    public const string Choice = "features";

    /// <summary>Each sets a property of <see cref="SignatureFeatures"/>.</summary>
    public static readonly Dictionary<string, string> OfSignature = new()
    {
        ["signature_level"] = nameof(SignatureFeatures.Level),
        ["signature_channels"] = nameof(SignatureFeatures.Channels),
        ["signature_fading"] = nameof(SignatureFeatures.Fading),
    };

    public static string[] All => [Choice, .. OfSignature.Keys];

    /// <summary>Null if the table has none of the keys.</summary>
    public static FeatureMap? Read(Table estimator)
    {
        FeatureMap? features = estimator.TryGetValue(Choice, out Node? name)
            ? Catalogue.Features[Binder.Choose(name, $"estimator.{Choice}", Catalogue.Features.Keys)]
            : null;
        foreach ((string key, string property) in OfSignature)
        {
            if (!estimator.TryGetValue(key, out Node? node))
                continue;
            string fullKey = $"estimator.{key}";
            SignatureFeatures signature = (features ?? new SignatureFeatures()) as SignatureFeatures ?? throw node.Refuse(
                $"{fullKey} needs features = \"signature\" or \"log-signature\". Remove it, or change the features.");
            object value = Binder.Convert(node, typeof(SignatureFeatures).GetProperty(property)!.PropertyType, fullKey);
            features = Binder.At(node, fullKey, () => property switch
            {
                nameof(SignatureFeatures.Level) => signature with { Level = (int)value },
                nameof(SignatureFeatures.Fading) => signature with { Fading = (int)value },
                _ => signature with { Channels = (IReadOnlyList<string>)value },
            });
        }

        return features;
    }
}
