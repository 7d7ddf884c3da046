using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// The counter-based generator Threefry-4×32-20 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as
/// 1, 2, 3"). It only adds, rotates and xors, so it vectorises on every machine with the same output.
/// </summary>
internal static class Threefry
{
    /// <summary>
    /// Encrypts the counters (i, c1, c2, c3) for i below a quarter of the length, and writes word w of counter i to
    /// <c>bits[w·length/4 + i]</c>.
    /// </summary>
    public static void Fill(ReadOnlySpan<uint> key, uint c1, uint c2, uint c3, Span<uint> bits)
    {
        Vector<uint> k0 = new(key[0]), k1 = new(key[1]), k2 = new(key[2]), k3 = new(key[3]);
        Vector<uint> k4 = new Vector<uint>(0x1BD11BDA) ^ k0 ^ k1 ^ k2 ^ k3;
        Span<Vector<uint>> output = MemoryMarshal.Cast<uint, Vector<uint>>(bits);
        int quarter = output.Length / 4;
        for (int v = 0; v < quarter; v++)
        {
            Vector<uint> a = Vector<uint>.Indices + new Vector<uint>((uint)(v * Vector<uint>.Count)) + k0;
            Vector<uint> b = new Vector<uint>(c1) + k1, c = new Vector<uint>(c2) + k2, d = new Vector<uint>(c3) + k3;
            OddRounds(ref a, ref b, ref c, ref d);
            (a, b, c, d) = (a + k1, b + k2, c + k3, d + k4 + new Vector<uint>(1));
            EvenRounds(ref a, ref b, ref c, ref d);
            (a, b, c, d) = (a + k2, b + k3, c + k4, d + k0 + new Vector<uint>(2));
            OddRounds(ref a, ref b, ref c, ref d);
            (a, b, c, d) = (a + k3, b + k4, c + k0, d + k1 + new Vector<uint>(3));
            EvenRounds(ref a, ref b, ref c, ref d);
            (a, b, c, d) = (a + k4, b + k0, c + k1, d + k2 + new Vector<uint>(4));
            OddRounds(ref a, ref b, ref c, ref d);
            (output[v], output[quarter + v]) = (a + k0, b + k1);
            (output[(2 * quarter) + v], output[(3 * quarter) + v]) = (c + k2, d + k3 + new Vector<uint>(5));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void OddRounds(ref Vector<uint> a, ref Vector<uint> b, ref Vector<uint> c, ref Vector<uint> d)
    {
        (b, d) = (Rotate(b, 10) ^ (a += b), Rotate(d, 26) ^ (c += d));
        (d, b) = (Rotate(d, 11) ^ (a += d), Rotate(b, 21) ^ (c += b));
        (b, d) = (Rotate(b, 13) ^ (a += b), Rotate(d, 27) ^ (c += d));
        (d, b) = (Rotate(d, 23) ^ (a += d), Rotate(b, 5) ^ (c += b));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void EvenRounds(ref Vector<uint> a, ref Vector<uint> b, ref Vector<uint> c, ref Vector<uint> d)
    {
        (b, d) = (Rotate(b, 6) ^ (a += b), Rotate(d, 20) ^ (c += d));
        (d, b) = (Rotate(d, 17) ^ (a += d), Rotate(b, 11) ^ (c += b));
        (b, d) = (Rotate(b, 25) ^ (a += b), Rotate(d, 10) ^ (c += d));
        (d, b) = (Rotate(d, 18) ^ (a += d), Rotate(b, 20) ^ (c += b));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Rotate(Vector<uint> x, int bits) => (x << bits) | (x >>> (32 - bits));
}
