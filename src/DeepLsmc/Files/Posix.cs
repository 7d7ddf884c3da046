using System.Runtime.InteropServices;

namespace DeepLsmc.Files;

/// <summary>The calls on folders that .NET lacks. On Windows they have no work to do.</summary>
internal static partial class Posix
{
    // EIO and ENOSPC, which have these numbers on Linux and macOS alike.
    private const int DeviceFault = 5;
    private const int DiskFull = 28;

    /// <summary>Makes a rename in the folder survive a loss of power, where the file system offers that.</summary>
    public static void FlushFolder(string folder)
    {
        nint handle = OperatingSystem.IsWindows() ? 0 : OpenFolder(folder);
        if (handle == 0)
            return;
        int error = Flush(DescriptorOf(handle)) == 0 ? 0 : Marshal.GetLastPInvokeError();
        _ = CloseFolder(handle);
        if (error is DeviceFault or DiskFull)
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)}.");
    }

    /// <summary>The folder without links. .NET takes "link/.." for ".", which is another place.</summary>
    public static string RealFolder(string folder)
    {
        nint real = OperatingSystem.IsWindows() ? 0 : RealPath(folder, 0);
        try
        {
            return Marshal.PtrToStringUTF8(real) ?? Path.GetFullPath(folder);
        }
        finally
        {
            Marshal.FreeHGlobal(real);
        }
    }

    [LibraryImport("libc", EntryPoint = "opendir", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint OpenFolder(string path);

    [LibraryImport("libc", EntryPoint = "dirfd")]
    private static partial int DescriptorOf(nint folder);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Flush(int descriptor);

    [LibraryImport("libc", EntryPoint = "closedir")]
    private static partial int CloseFolder(nint folder);

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint RealPath(string path, nint buffer);
}
