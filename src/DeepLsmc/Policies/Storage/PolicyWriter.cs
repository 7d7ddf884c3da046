using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Estimators;
using DeepLsmc.Files;
using DeepLsmc.Policies.Control;

namespace DeepLsmc.Policies.Storage;

/// <summary>Saves a policy: new weights first, then the manifest in one rename, then the old weights go.</summary>
internal static class PolicyWriter
{
    public static void CheckDestination(string folder) => WholeFile.Guard(folder, () =>
    {
        bool existed = Directory.Exists(folder);
        Directory.CreateDirectory(folder);
        string manifest = Path.Combine(folder, Manifest.FileName);
        string? stranger = File.Exists(manifest)
            ? File.ReadLines(manifest).Take(3).Any(line => line.Contains("\"format_version\"")) ? null : Manifest.FileName
            : Directory.EnumerateFileSystemEntries(folder).Select(entry => Path.GetFileName(entry))
                .FirstOrDefault(name => !Manifest.OwnFile.IsMatch(name) && !name.StartsWith('.'));
        if (stranger is not null)
        {
            throw new InvalidInputException(
                $"{folder} is not a policy folder: it holds '{stranger}'. Choose a new or an empty folder.");
        }

        File.WriteAllBytes(manifest + WholeFile.Partial, []);
        File.Delete(manifest + WholeFile.Partial);
        if (!existed)
            Directory.Delete(folder);
    });

    public static void Write(Policy policy, string folder)
    {
        CheckDestination(folder);
        WholeFile.Guard(folder, () =>
        {
            Directory.CreateDirectory(folder);
            HashSet<string> current = [Manifest.FileName];
            List<Manifest.RuleEntry> rules = [];
            for (int date = 0; date < policy.Dates.Count - 1; date++)
            {
                (string? kind, Weights weights) = policy.Export(date);
                byte[] bytes = Safetensors.Write(weights);
                rules.Add(new Manifest.RuleEntry(kind, Manifest.Checksum(bytes)));
                string name = Manifest.WeightsFile(date, rules[^1].Sha256);
                WholeFile.Write(Path.Combine(folder, name), bytes);
                current.Add(name);
            }

            Provenance origin = policy.Provenance;
            var manifest = new Manifest(
                Manifest.CurrentVersion, origin.Fingerprint, ToJson(origin.Model), ToJson(origin.Estimator), origin.Seed,
                origin.TrainingPaths, (policy as StoppingPolicy)?.Form, (policy as ControlPolicy)?.Form, policy.Dates, rules);
            WholeFile.Write(Path.Combine(folder, Manifest.FileName), JsonSerializer.SerializeToUtf8Bytes(manifest, Manifest.Json));
            foreach (FileInfo file in new DirectoryInfo(folder).GetFiles())
            {
                if (Manifest.OwnFile.IsMatch(file.Name) && !current.Contains(file.Name))
                    file.Delete();
            }
        });
    }

    private static JsonObject ToJson(IReadOnlyDictionary<string, string> keys) =>
        new(keys.Select(entry => KeyValuePair.Create(entry.Key, JsonNode.Parse(entry.Value))));
}
