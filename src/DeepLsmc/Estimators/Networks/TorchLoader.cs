using System.Runtime.InteropServices;
using TorchSharp;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Loads TorchSharp's native libraries before their first use.</summary>
internal static class TorchLoader
{
    /// <summary>About what the loaded libraries occupy.</summary>
    public const double ResidentBytes = 300e6;

    // These follow Directory.Packages.props.
    private const string BindingPackage = "torchsharp/0.107.0";
    private const string LibtorchVersion = "2.10.0";

    private static readonly Lazy<bool> Loaded = new(Load);

    public static bool IsAvailable
    {
        get
        {
            try
            {
                return Loaded.Value;
            }
            catch (InvalidOperationException)
            {
                return false;
            }
        }
    }

    public static void EnsureLoaded() => _ = Loaded.Value;

    /// <exception cref="InvalidInputException">There is no such device.</exception>
    public static torch.Device Of(Device device)
    {
        EnsureLoaded();
        return device == Device.Cpu ? torch.CPU : torch.cuda.is_available() ? torch.CUDA : throw new InvalidInputException(
            "device", "is cuda, but no CUDA device was found. It takes an NVIDIA driver, and a build with -p:Cuda=true. Or use cpu.");
    }

    private static bool Load()
    {
        try
        {
            if (OperatingSystem.IsLinux())
                LoadOnLinux();
            torch.InitializeDeviceType(DeviceType.CPU);

            // Once glibc has freed one large block, it stops handing each step's tensors back to the system: a quarter of the time.
            Marshal.FreeHGlobal(Marshal.AllocHGlobal(24 << 20));
            return true;
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException or NotSupportedException)
        {
            throw new InvalidOperationException(
                $"The network estimator needs libtorch, which did not load: {error.GetBaseException().Message} "
                + $"A program must reference the package TorchSharp-cpu, or libtorch-cpu-<platform> {LibtorchVersion}. "
                + "Only linux-x64, win-x64, win-arm64 and osx-arm64 have one, "
                + $"and this is {RuntimeInformation.RuntimeIdentifier}. "
                + "The other estimators and saved policies need no libtorch.",
                error);
        }
    }

    /// <summary>
    /// The binding asks for GLIBCXX_3.4.32, which Debian 12 lacks, only for a marker symbol that nothing calls. Where
    /// it does not load as it is, a private copy loads with that one requirement marked weak.
    /// </summary>
    private static void LoadOnLinux()
    {
        string? libtorch = Find("libtorch.so", $"libtorch-cpu-linux-x64/{LibtorchVersion}");
        string? binding = Find("libLibTorchSharp.so", BindingPackage);
        if (libtorch is null || binding is null)
            return; // TorchSharp has other places to look, and reports what is missing.
        TorchThreads.FindSettings(NativeLibrary.Load(libtorch));
        if (NativeLibrary.TryLoad(binding, out _))
            return;

        // The requirement's Elf64_Vernaux record starts with the ELF hash of its name and two bytes of flags.
        const byte WeakFlag = 2;
        ReadOnlySpan<byte> record = [0x42, 0xF8, 0x97, 0x02, 0, 0];
        byte[] library = File.ReadAllBytes(binding);
        int position = library.AsSpan().IndexOf(record);
        if (position >= 0 && position == library.AsSpan().LastIndexOf(record))
            library[position + 4] = WeakFlag;
        DirectoryInfo folder = Directory.CreateTempSubdirectory("deeplsmc-");
        try
        {
            string copy = Path.Combine(folder.FullName, Path.GetFileName(binding));
            File.WriteAllBytes(copy, library);
            NativeLibrary.Load(copy);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string? Find(string file, string package)
    {
        const string Natives = "runtimes/linux-x64/native";
        string cache = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        string[] folders = [AppContext.BaseDirectory, Path.Combine(AppContext.BaseDirectory, Natives), Path.Combine(cache, package, Natives)];
        return folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists);
    }
}
