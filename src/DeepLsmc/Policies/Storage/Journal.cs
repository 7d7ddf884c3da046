using System.Security.Cryptography;
using System.Text;
using DeepLsmc.Estimators;
using DeepLsmc.Files;

namespace DeepLsmc.Policies.Storage;

/// <summary>
/// The finished steps of a training, one file each, in a hidden folder beside the policy. A file ends in a checksum of its
/// content, its number and the training's key, so a damaged or a foreign step is simply done again.
/// </summary>
/// <param name="policyFolder">The caller holds its lock.</param>
/// <param name="key">A hash of all that determines the policy.</param>
internal sealed class Journal(string policyFolder, string key)
{
    private const string Prefix = ".training-";

    private readonly string folder = Path.Combine(policyFolder, Prefix + key[..16]);
    private int next;
    private bool replaying = true;

    /// <summary>Removes every training's steps.</summary>
    public static void Clear(string policyFolder)
    {
        foreach (DirectoryInfo training in new DirectoryInfo(policyFolder).GetDirectories(Prefix + new string('?', 16)))
        {
            bool IsStep(FileSystemInfo entry) => entry is FileInfo && entry.Name.StartsWith("step-", StringComparison.Ordinal);
            if (training.Name[Prefix.Length..].All(char.IsAsciiHexDigitLower) && training.GetFileSystemInfos().All(IsStep))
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

    private string FileOf(int step) => Path.Combine(folder, $"step-{step:D5}");

    private byte[] Seal(ReadOnlySpan<byte> bytes) => HMACSHA256.HashData(Encoding.UTF8.GetBytes($"{key} {next}"), bytes);
}
