using DeepLsmc.Estimators.Networks;
using DeepLsmc.Valuation;
using TorchSharp;

namespace DeepLsmc.Tests.Estimators;

/// <summary>Tests that read a count of the whole process, and so run alone.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public class Alone;

[Collection(nameof(Alone))]
public class TensorLifetimeTests
{
    [Fact]
    public void Train_Network_DisposesEveryTensor()
    {
        TorchLoader.EnsureLoaded();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        long before = torch.Tensor.TotalCount;

        Lsmc.Train(Annuities.Simple, Make.Options(2048, estimator: Make.SmallNetwork with { FirstEpochs = 2 }));

        Assert.Equal(before, torch.Tensor.TotalCount);
    }

    [Fact]
    public void Train_Network_LeavesTheHostsThreadSetting()
    {
        TorchLoader.EnsureLoaded();
        int before = torch.get_num_threads();
        torch.set_num_threads(3);

        Lsmc.Train(Annuities.Simple, Make.Options(512, estimator: Make.SmallNetwork with { FirstEpochs = 1, Epochs = 1 }));
        int afterTraining = torch.get_num_threads();
        new TorchThreads(local: false).Dispose();
        int afterFallback = torch.get_num_threads();
        torch.set_num_threads(before);

        Assert.Equal((3, 3), (afterTraining, afterFallback));
    }

    [Fact]
    public void Price_TwoHundredTimes_KeepsManagedAndNativeMemoryFlat()
    {
        static (long Managed, long Resident) After(int valuations)
        {
            LsmcOptions options = Make.Options(4096, 256, Make.SmallNetwork with { FirstEpochs = 1, Epochs = 1 }) with { Solver = new() { UpperBound = UpperBoundMethod.Martingale } };
            for (int i = 0; i < valuations; i++)
                Lsmc.Price((Options.Put with { Dates = 3 }).On(Options.Market), options);
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            return (GC.GetTotalMemory(forceFullCollection: true), Environment.WorkingSet);
        }

        // One valuation's paths take 0.3 MB, and its tensors more.
        (long managed, long resident) = After(40);
        (long laterManaged, long laterResident) = After(200);

        Assert.InRange(laterManaged - managed, long.MinValue, 5 << 20);
        Assert.InRange(laterResident - resident, long.MinValue, 30 << 20);
    }
}
