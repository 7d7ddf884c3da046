using TorchSharp;
using static TorchSharp.torch;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Copies between arrays and vectors on any device.</summary>
internal static class HostCopies
{
    public static float[] ToHost(this Tensor vector)
    {
        using DisposeScope scope = NewDisposeScope();
        return vector.cpu().data<float>().ToArray();
    }

    public static void FromHost(this Tensor vector, float[] values)
    {
        using var single = TorchThreads.Single();
        using Tensor source = from_array(values);
        vector.copy_(source);
    }
}
