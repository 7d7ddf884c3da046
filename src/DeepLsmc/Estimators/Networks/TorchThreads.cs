using System.Runtime.InteropServices;
using TorchSharp;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// Keeps libtorch on the calling thread until it is disposed. Batches are split over the library's own threads, which keeps
/// results independent of their number. A host program's setting is left as it was.
/// </summary>
/// <remarks>
/// <c>set_num_threads</c> holds for the whole process, and rebuilds a pool at every change. OpenMP's and MKL's own settings
/// hold for one thread, so those are used where libtorch exports them.
/// </remarks>
internal readonly unsafe ref struct TorchThreads
{
    private static readonly Lock Gate = new();
    private static delegate* unmanaged<int, void> setOpenMp;
    private static delegate* unmanaged<int, int> setMkl;
    private static int hostThreads;
    private static int open;

    private readonly bool local;
    private readonly int openMpThreads;
    private readonly int mklThreads;

    /// <param name="local">Whether to use the thread's own settings, if they were found.</param>
    public TorchThreads(bool local)
    {
        TorchLoader.EnsureLoaded();
        this.local = local && setOpenMp is not null && setMkl is not null;
        if (this.local)
        {
            // The first question on a thread also has libtorch set that thread up, which would undo what follows.
            openMpThreads = torch.get_num_threads();
            setOpenMp(1);
            mklThreads = setMkl(1);
            return;
        }

        lock (Gate)
        {
            int now = torch.get_num_threads();
            if (open++ == 0)
                hostThreads = now;
            torch.set_num_threads(1);
        }
    }

    public static TorchThreads Single() => new(local: true);

    /// <summary>Looks for the settings in libtorch and the libraries that it loaded.</summary>
    public static void FindSettings(nint libtorch)
    {
        NativeLibrary.TryGetExport(libtorch, "omp_set_num_threads", out nint openMp);
        NativeLibrary.TryGetExport(libtorch, "MKL_Set_Num_Threads_Local", out nint mkl);
        setOpenMp = (delegate* unmanaged<int, void>)openMp;
        setMkl = (delegate* unmanaged<int, int>)mkl;
    }

    public void Dispose()
    {
        if (local)
        {
            setMkl(mklThreads);
            setOpenMp(openMpThreads);
            return;
        }

        lock (Gate)
        {
            open--;
            torch.set_num_threads(hostThreads);
        }
    }
}
