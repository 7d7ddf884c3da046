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

        // TorchSharp counts a Parameter twice: it takes over the handle of the tensor that it is made from.
        Assert.Equal(before + 1, torch.Tensor.TotalCount);
    }
}
