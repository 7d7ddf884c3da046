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
    public void Price_Repeated_KeepsNoMemory()
    {
        static long After(int valuations)
        {
            for (int i = 0; i < valuations; i++)
                Lsmc.Price(Options.Put.On(Options.Market), Make.Options(4096, 1024) with { Solver = new() { UpperBound = UpperBoundMethod.Martingale } });
            return GC.GetTotalMemory(forceFullCollection: true);
        }

        // One valuation's paths take 1.3 MB.
        long warm = After(20);
        Assert.InRange(After(200) - warm, long.MinValue, 10 << 20);
    }
}
