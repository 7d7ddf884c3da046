using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// Asks Linux to back a large array with 2 MB pages. In a virtual machine, first touching gigabytes of paths in 4 kB
/// pages takes several times longer than simulating them.
/// </summary>
internal static unsafe partial class HugePages
{
    private const int PageBytes = 2 << 20;
    private const int AdviseHugePage = 14;

    /// <summary>A pinned array with arbitrary contents.</summary>
    public static float[] Allocate(int length)
    {
        float[] array = GC.AllocateUninitializedArray<float>(length, pinned: true);
        fixed (float* data = array)
        {
            nuint start = ((nuint)data + PageBytes - 1) / PageBytes * PageBytes, end = (nuint)(data + length) / PageBytes * PageBytes;

            // Only advice: where the kernel declines, the pages stay small.
            if (OperatingSystem.IsLinux() && end > start)
                _ = Advise(start, end - start, AdviseHugePage);
        }

        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint address, nuint length, int advice);
}
