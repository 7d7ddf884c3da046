using System.Runtime.InteropServices;
using DeepLsmc.Numerics;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Numerics;

public class RandomTests
{
    [Fact]
    public void Threefry_ZeroKeyAndCounter_GivesThePublishedWords()
    {
        var bits = new uint[256];
        Threefry.Fill([0, 0, 0, 0], 0, 0, 0, bits);

        // The known answer of Salmon, Moraes, Dror and Shaw for Threefry-4×32-20.
        Assert.Equal([0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8], new[] { bits[0], bits[64], bits[128], bits[192] });
    }

    [Fact]
    public void ToNormal_AcrossTheRange_InvertsTheDistribution()
    {
        uint[] cells = [.. Enumerable.Range(0, 128).Select(i => (uint)Math.Pow(2, 23 * i / 127.0) - 1)];
        uint[] bits = [.. cells.Select(cell => cell << 8), .. cells.Select(cell => ~(cell << 8))];
        Span<float> normals = MemoryMarshal.Cast<uint, float>(bits.AsSpan());

        Variates.ToNormal(normals);

        for (int i = 0; i < 128; i++)
        {
            Assert.Equal(Normal.InvCDF(0, 1, (cells[i] + 0.5) / (1 << 24)), normals[i], 5e-6);
            Assert.Equal(-normals[i], normals[128 + i]);
        }
    }

    [Fact]
    public void Normals_OfDifferentNames_AreStandardAndUncorrelated()
    {
        static double[] Series(long seed = 1, Purpose purpose = Purpose.Training, int stream = 0, int step = 0, int factor = 0, int shift = 0)
        {
            var driver = new RandomDriver([0, 1, 2], 2, stream);
            var values = new float[200 * Rows.Width];
            for (int block = 0; block < 200; block++)
            {
                driver.Start(new Draw(seed, purpose, block + shift));
                driver.Normals(step, factor, values.AsSpan(block * Rows.Width));
            }

            return [.. values.Select(x => (double)x)];
        }

        double[] first = Series();
        Near.Equal(0, Near.Mean(first), 0.005);
        Near.Equal(1, Near.Mean([.. first.Select(x => x * x)]), 0.007);
        double[][] others =
            [Series(seed: 2), Series(seed: 1 + (1L << 32)), Series(purpose: Purpose.Test), Series(stream: 1), Series(step: 1), Series(factor: 1), Series(shift: 1)];
        Assert.All(others, other => Near.Equal(0, Near.Mean([.. first.Zip(other, (a, b) => a * b)]), 0.005));
    }
}
