using CsCheck;

namespace DeepLsmc.Tests.Support;

/// <summary>Property tests on the same cases in every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Properties
{
    public static void ForAll<T>(this Gen<T> gen, Action<T> assert, int cases = 100)
    {
        for (uint i = 1; i <= cases; i++)
            gen.Sample(assert, seed: new PCG(i, 0x9E3779B97F4A7C15 * i).ToString(), iter: 1, threads: 1);
    }

    public static void ForAll<T1, T2>(this Gen<(T1, T2)> gen, Action<T1, T2> assert, int cases = 100) =>
        gen.ForAll(values => assert(values.Item1, values.Item2), cases);

    public static void ForAll<T1, T2, T3>(this Gen<(T1, T2, T3)> gen, Action<T1, T2, T3> assert, int cases = 100) =>
        gen.ForAll(values => assert(values.Item1, values.Item2, values.Item3), cases);
}
