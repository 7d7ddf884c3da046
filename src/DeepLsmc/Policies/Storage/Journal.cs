using System.Security.Cryptography;
using System.Text;
using DeepLsmc.Estimators;
using DeepLsmc.Files;

namespace DeepLsmc.Policies.Storage;

/// <summary>
/// The finished steps of a training, one file each, in a hidden folder beside the policy. A file ends in a checksum of its
/// content, its number and the training's key, so a damaged or a foreign step is simply done again. Once the training has
/// ended, its policy may take the steps' place.
/// </summary>
/// <param name="policyFolder">The caller holds its lock.</param>
/// <param name="key">A hash of all that determines the policy.</param>
internal sealed class Journal(string policyFolder, string key)
{
    private const string Prefix = ".training-";
    private const string StepPrefix = "step-";

    private readonly string folder = Path.Combine(policyFolder, Prefix + key[..16]);
    private int next;
    private bool replaying = true;

    /// <summary>Removes all that any training kept.</summary>
    public static void Clear(string policyFolder)
    {
        foreach (DirectoryInfo training in new DirectoryInfo(policyFolder).GetDirectories(Prefix + new string('?', 16)))
        {
            static bool IsOwn(FileSystemInfo entry) => entry is FileInfo
                && (entry.Name.StartsWith(StepPrefix, StringComparison.Ordinal) || Manifest.OwnFile.IsMatch(entry.Name));
            if (training.Name[Prefix.Length..].All(char.IsAsciiHexDigitLower) && training.GetFileSystemInfos().All(IsOwn))
                training.Delete(recursive: true);
        }
    }

    /// <summary>The next step's rule if an earlier run finished it, with the fitter set as it was after it. Otherwise null.</summary>
    public T? Recall<T>(IFitter? fitter, Func<Weights, Func<Weights, int, FittedFunction>, T> read)
        where T : class
    {
        try
        {
            if (replaying && File.ReadAllBytes(FileOf(next)) is { Length: > SHA256.HashSizeInBytes } bytes
                && Seal(bytes.AsSpan(..^SHA256.HashSizeInBytes)).SequenceEqual(bytes.AsSpan(^SHA256.HashSizeInBytes)))
            {
                Weights saved = Safetensors.Read(bytes.AsSpan(..^SHA256.HashSizeInBytes));
                string kind = saved.Under("kind.").Arrays.Keys.Single();
                T rule = read(saved.Under("rule."), (weights, inputs) => FittedFunction.Restore(kind, weights, inputs) ?? throw new InvalidDataException());
                (fitter as IWarmFitter)?.RestoreState(saved.Under("fitter."));
                next++;
                return rule;
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            // No such step, or one from an estimator outside the library, which cannot be restored here.
        }

        replaying = false;
        return null;
    }

    /// <summary>Saves the step that <see cref="Recall"/> just failed to find.</summary>
    public void Record(IFitter? fitter, string? kind, Weights rule) => WholeFile.Guard(policyFolder, () =>
    {
        byte[] bytes = Safetensors.Write(new Weights().Add($"kind.{kind}", [0]).Include("rule.", rule).Include("fitter.", (fitter as IWarmFitter)?.ExportState()));
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(FileOf(next), [.. bytes, .. Seal(bytes)]);
        next++;
    });

    /// <summary>The policy, if an earlier run recorded it. Otherwise null.</summary>
    public Policy? RecallPolicy()
    {
        try
        {
            return File.Exists(Path.Combine(folder, Manifest.FileName)) ? PolicyReader.Read(folder, restore: null) : null;
        }
        catch (InvalidInputException)
        {
            // It is damaged, or from an estimator outside the library.
            return null;
        }
    }

    /// <summary>Keeps the finished policy for its steps. Nothing is flushed, as reading checks every file.</summary>
    public void RecordPolicy(Policy policy) => WholeFile.Guard(policyFolder, () =>
    {
        Directory.CreateDirectory(folder);
        foreach ((string name, byte[] bytes) in PolicyWriter.Files(policy))
            File.WriteAllBytes(Path.Combine(folder, name), bytes);
        foreach (string step in Directory.GetFiles(folder, $"{StepPrefix}*"))
            File.Delete(step);
    });

    private string FileOf(int step) => Path.Combine(folder, $"{StepPrefix}{step:D5}");

    private byte[] Seal(ReadOnlySpan<byte> bytes) => HMACSHA256.HashData(Encoding.UTF8.GetBytes($"{key} {next}"), bytes);
}
