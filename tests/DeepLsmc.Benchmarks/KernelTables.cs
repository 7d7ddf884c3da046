using System.Numerics;
using System.Runtime.Intrinsics;
using DeepLsmc.Estimators.Networks;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using TorchSharp;
using static DeepLsmc.Benchmarks.Clock;
using static TorchSharp.torch;

namespace DeepLsmc.Benchmarks;

internal static class KernelTables
{
    private const int Rounds = 9;

    public static Table Kernels()
    {
        const int Terms = 66, Channels = 3, Blocks = 400;
        Rows terms = RandomRows(Terms), increment = RandomRows(Channels), signature = new(Signature.Terms(Channels, 3));
        var sums = new double[Gram.Side(Terms) * Gram.Side(Terms)];
        float[][] byPath = ByPath(terms), steps = ByPath(increment), words = ByPath(signature);
        double peak = Peak();
        var table = new Table("On one core", "Scalar, ns a path", "Ours, ns a path", "Ratio", "GFLOP/s", $"Share of the {peak:F0} GFLOP/s peak");
        void Add(string name, double flops, Action scalar, Action ours)
        {
            double[] times = [.. Race(Rounds, Repeat(Blocks, scalar), Repeat(Blocks, ours)).Select(seconds => 1e9 * seconds / Blocks / Rows.Width)];
            table.Add(name, $"{times[0]:F1}", $"{times[1]:F1}", $"{times[0] / times[1]:F1}", $"{flops / times[1]:F0}", $"{100 * flops / times[1] / peak:F0}%");
        }

        Add($"Least-squares sums, {Terms} terms", Terms * (Terms + 1), () => Array.ForEach(byPath, row => Accumulate(row, sums)), () => Gram.Accumulate(terms, Rows.Width, sums));
        const int Units = 64;
        Rows units = RandomRows(Units);
        var outputs = new Rows(Units);
        float[] weights = [.. ByPath(units).Take(Units).SelectMany(row => row)];
        float[][] unitsByPath = ByPath(units);
        var output = new float[Units];
        Add(
            $"Network layer, {Units} × {Units}",
            2 * Units * Units,
            () => Array.ForEach(unitsByPath, row => Multiply(weights, row, output)),
            () => MatrixProduct.Multiply(weights, Units, [], units, outputs));
        Add("Signature step, 3 channels, level 3", 2 * (39 + 12 + 3), () =>
        {
            for (int path = 0; path < Rows.Width; path++)
                Extend(words[path], steps[path]);
        }, () => Signature.Extend(signature, increment, 3));
        return table;
    }

    /// <summary>The 41-64-64-64-64-1 network on all cores, against nn.Sequential and optim.Adam on the same batches.</summary>
    public static Table Network()
    {
        const int Inputs = 41, Count = 1 << 17, Batch = 4096;
        var (workers, architecture) = (new Workers(Environment.ProcessorCount), new Architecture([Inputs, 64, 64, 64, 64, 1], 0.3f));
        using var network = new TorchNetwork(architecture, default, 1, TorchLoader.Of(Estimators.Device.Cpu));
        using var shards = new Shards(Inputs + 1, 4, CPU);
        Rows data = RandomRows(Inputs + 1);
        shards.Fill(Count, (_, rows) => data.CopyTo(rows), workers);
        float[] parameters = network.Read();

        using DisposeScope scope = NewDisposeScope();
        using var plain = nn.Sequential([.. architecture.Widths.Zip(architecture.Widths.Skip(1))
            .SelectMany(size => (nn.Module<Tensor, Tensor>[])[nn.Linear(size.First, size.Second), nn.LeakyReLU(0.3)]).SkipLast(1)]);
        using var adam = optim.Adam(plain.parameters(), 1e-3);
        Tensor x = randn(Count, Inputs), y = randn(Count, 1);
        void Plain(bool train)
        {
            using IDisposable mode = set_grad_enabled(train);
            for (int start = 0; start < Count; start += Batch)
            {
                using DisposeScope step = NewDisposeScope();
                Tensor fitted = plain.call(x.narrow(0, start, Batch));
                if (!train)
                    continue;
                adam.zero_grad();
                nn.functional.mse_loss(fitted, y.narrow(0, start, Batch)).backward();
                adam.step();
            }
        }

        set_num_threads(workers.Threads);
        var table = new Table("Per row", "Plain TorchSharp, ns", "Ours, ns", "Ratio");
        void Add(string name, double[] times) => table.Add(name, $"{1e9 * times[0] / Count:F0}", $"{1e9 * times[1] / Count:F0}", $"{times[0] / times[1]:F2}");
        Add("Training", Race(Rounds, Repeat(3, () => Plain(true)), Repeat(3, () => Array.ForEach([.. shards.Tensors.Chunk(4)], batch => network.Step(batch, 1e-3, workers))))
            .Select(seconds => seconds / 3).ToArray());
        Add("Inference", Race(Rounds, Repeat(10, () => Plain(false)), Repeat(10, () => workers.For(Count / Rows.Width, _ =>
        {
            using var output = new Scratch(1);
            architecture.Forward(parameters, data.Slice(0, Inputs), output.Rows);
        }))).Select(seconds => seconds / 10).ToArray());
        return table;
    }

    private static void Accumulate(float[] row, double[] sums)
    {
        for (int i = 0, at = 0; i < row.Length; i++)
        {
            for (int j = 0; j <= i; j++)
                sums[at++] += row[i] * row[j];
        }
    }

    private static void Multiply(float[] weights, float[] inputs, float[] outputs)
    {
        for (int unit = 0; unit < outputs.Length; unit++)
        {
            float sum = 0;
            for (int input = 0; input < inputs.Length; input++)
                sum += weights[(unit * inputs.Length) + input] * inputs[input];
            outputs[unit] = sum;
        }
    }

    // The same Horner scheme as the library's, for one path.
    private static void Extend(float[] signature, float[] step)
    {
        int d = step.Length;
        for (int i = 0; i < d; i++)
        {
            for (int j = 0; j < d; j++)
            {
                float bracket = (((step[i] * (1f / 3)) + signature[i]) * step[j] * 0.5f) + signature[d + (i * d) + j];
                for (int k = 0; k < d; k++)
                    signature[d + (d * d) + (((i * d) + j) * d) + k] += bracket * step[k];
                signature[d + (i * d) + j] += ((step[i] * 0.5f) + signature[i]) * step[j];
            }

            signature[i] += step[i];
        }
    }

    private static double Peak() => Vector512.IsHardwareAccelerated ? Peak<WideLanes, Vector512<float>>() : Peak<PortableLanes, Vector<float>>();

    /// <summary>GFLOP/s of twelve independent chains of fused multiply-adds.</summary>
    private static double Peak<T, TVector>()
        where T : ILanes<TVector>
        where TVector : struct
    {
        const int Steps = 20_000_000;
        static float Chains()
        {
            TVector m = T.Broadcast(1e-4f), a = T.Broadcast(1), b = T.Broadcast(2), c = T.Broadcast(3), d = T.Broadcast(4), e = T.Broadcast(5), f = T.Broadcast(6);
            TVector g = T.Broadcast(7), h = T.Broadcast(8), i = T.Broadcast(9), j = T.Broadcast(10), k = T.Broadcast(11), l = T.Broadcast(12);
            for (int step = 0; step < Steps; step++)
            {
                (a, b, c, d) = (T.MultiplyAdd(m, m, a), T.MultiplyAdd(m, m, b), T.MultiplyAdd(m, m, c), T.MultiplyAdd(m, m, d));
                (e, f, g, h) = (T.MultiplyAdd(m, m, e), T.MultiplyAdd(m, m, f), T.MultiplyAdd(m, m, g), T.MultiplyAdd(m, m, h));
                (i, j, k, l) = (T.MultiplyAdd(m, m, i), T.MultiplyAdd(m, m, j), T.MultiplyAdd(m, m, k), T.MultiplyAdd(m, m, l));
            }

            return T.Sum(T.MultiplyAdd(T.MultiplyAdd(a, b, c), T.MultiplyAdd(d, e, f), T.MultiplyAdd(T.MultiplyAdd(g, h, i), T.MultiplyAdd(j, k, l), m)));
        }

        return 24e-9 * Steps * T.Count / Race(Rounds, () => GC.KeepAlive(Chains()))[0];
    }

    private static Rows RandomRows(int count)
    {
        var (rows, random) = (new Rows(count), new Random(1));
        for (int at = 0; at < count * Rows.Width; at++)
            rows[at / Rows.Width][at % Rows.Width] = random.NextSingle() - 0.5f;
        return rows;
    }

    private static float[][] ByPath(Rows rows) => [.. Enumerable.Range(0, Rows.Width).Select(path => Enumerable.Range(0, rows.Count).Select(row => rows[row][path]).ToArray())];
}
