using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Estimators;
using DeepLsmc.Files;
using DeepLsmc.Policies.Control;

namespace DeepLsmc.Policies.Storage;

/// <summary>Saves a policy: new weights first, then the manifest in one rename, then the old weights go.</summary>
internal static class PolicyWriter
{
    /// <summary>Checks that the folder is a policy's or empty, and locks it.</summary>
    public static IDisposable Claim(string folder) => WholeFile.Guard(folder, () =>
    {
        Directory.CreateDirectory(folder);
        string manifest = Path.Combine(folder, Manifest.FileName);
        string? stranger = File.Exists(manifest)
            ? Manifest.Opening.IsMatch(TextFile.Start(manifest, 256)) ? null : Manifest.FileName
            : Directory.EnumerateFileSystemEntries(folder).Select(entry => Path.GetFileName(entry))
                .FirstOrDefault(name => !Manifest.OwnFile.IsMatch(name) && !name.StartsWith('.'));
        if (stranger is not null)
        {
            throw new InvalidInputException(
                $"{folder} is not a policy folder: it holds '{stranger}'. Choose a new or an empty folder.");
        }

        return WholeFile.Lock(folder);
    });

    /// <summary>The caller holds the folder's claim.</summary>
    public static void Write(Policy policy, string folder) => WholeFile.Guard(folder, () =>
    {
        HashSet<string> current = [];
        foreach ((string name, byte[] bytes) in Files(policy))
        {
            Save(folder, name, bytes);
            current.Add(name);
        }

        foreach (FileInfo file in new DirectoryInfo(folder).GetFiles())
        {
            if (Manifest.OwnFile.IsMatch(file.Name) && !current.Contains(file.Name))
                file.Delete();
        }
    });

    /// <summary>Each date's weights, and then the manifest.</summary>
    public static IEnumerable<(string Name, byte[] Bytes)> Files(Policy policy)
    {
        List<Manifest.RuleEntry> rules = [];
        for (int date = 0; date < policy.Dates.Count - 1; date++)
        {
            (string? kind, Weights weights) = policy.Export(date);
            byte[] bytes = Safetensors.Write(weights);
            rules.Add(new Manifest.RuleEntry(kind, bytes.Length, Manifest.Checksum(bytes)));
            yield return (Manifest.WeightsFile(date, rules[^1].Sha256), bytes);
        }

        Provenance origin = policy.Provenance;
        JsonObject manifest = JsonSerializer.SerializeToNode(
            new Manifest(
                Manifest.CurrentVersion, origin.Fingerprint, ToJson(origin.Model), ToJson(origin.Estimator), origin.Seed,
                origin.TrainingPaths, (policy as StoppingPolicy)?.Form, (policy as ControlPolicy)?.Form, policy.Dates, rules),
            Manifest.Json)!.AsObject();
        manifest[Manifest.SealKey] = Manifest.Seal(manifest);
        yield return (Manifest.FileName, JsonSerializer.SerializeToUtf8Bytes(manifest, Manifest.Json));
    }

    /// <summary>A link here leads into another policy or a store of versions, which writing through it would ruin.</summary>
    private static void Save(string folder, string name, byte[] bytes) =>
        WholeFile.Replace(Path.Combine(folder, name), stream => stream.Write(bytes));

    private static JsonObject ToJson(IReadOnlyDictionary<string, string> keys) =>
        new(keys.Select(entry => KeyValuePair.Create(entry.Key, JsonNode.Parse(entry.Value))));
}
