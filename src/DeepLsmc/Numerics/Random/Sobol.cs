using System.Numerics;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// Sobol's sequence, with the primitive polynomials in order, fixed random initial numbers (Jäckel, "Monte Carlo methods
/// in finance"), and Owen's scrambling by a hash (Burley, "Practical hash-based Owen scrambling").
/// </summary>
internal static class Sobol
{
    /// <summary>Independent scramblings. Column p of every block belongs to scrambling p modulo this.</summary>
    public const int Replicates = 64;

    public const int Dimensions = 256;

    private const int PointsPerBlock = Rows.Width / Replicates;
    private const int ScrambleStream = -1;

    // Shape [dimension][bit of the index]. The first binary digit of a number is its lowest bit.
    private static readonly uint[][] Directions = [[.. Enumerable.Range(0, 32).Select(bit => 1u << bit)], .. Polynomials().Select(Recur)];

    /// <summary>Writes one coordinate of a block's points as uniform bits.</summary>
    public static void Fill(Draw draw, int dimension, Span<uint> bits)
    {
        Span<uint> seeds = stackalloc uint[Replicates];
        (draw with { Block = 0 }).Fill(ScrambleStream, dimension, 0, seeds);
        Span<Vector<uint>> seed = MemoryMarshal.Cast<uint, Vector<uint>>(seeds);
        for (int point = 0; point < PointsPerBlock; point++)
        {
            uint digits = 0;
            for (uint index = (uint)((draw.Block * PointsPerBlock) + point); index != 0; index &= index - 1)
                digits ^= Directions[dimension][BitOperations.TrailingZeroCount(index)];
            Span<Vector<uint>> output = MemoryMarshal.Cast<uint, Vector<uint>>(bits.Slice(point * Replicates, Replicates));
            for (int v = 0; v < output.Length; v++)
                output[v] = Reverse(Scramble(new Vector<uint>(digits), seed[v]));
        }
    }

    // Sums, and products with even numbers, change a digit by a function of the digits before it alone.
    private static Vector<uint> Scramble(Vector<uint> x, Vector<uint> seed)
    {
        x += seed;
        x ^= x * 0x6c50b47cu;
        x ^= x * 0xb82f1e52u;
        x *= (seed >>> 15) | Vector<uint>.One;
        x ^= x * 0xc7afe638u;
        return x ^ (x * 0x8d22f6e6u);
    }

    private static Vector<uint> Reverse(Vector<uint> x)
    {
        ReadOnlySpan<uint> masks = [0x55555555, 0x33333333, 0x0F0F0F0F, 0x00FF00FF, 0x0000FFFF];
        for (int stage = 0; stage < masks.Length; stage++)
            x = ((x >>> (1 << stage)) & new Vector<uint>(masks[stage])) | ((x & new Vector<uint>(masks[stage])) << (1 << stage));
        return x;
    }

    /// <summary>The polynomials over GF(2), as bits, modulo which x has the largest possible order.</summary>
    private static IEnumerable<uint> Polynomials() => Enumerable.Range(1, 1 << 12).Select(i => (2 * (uint)i) + 1).Where(polynomial =>
    {
        uint top = 1u << BitOperations.Log2(polynomial), power = 1, order = 0;
        do
        {
            power = ((power << 1) & top) == 0 ? power << 1 : (power << 1) ^ polynomial;
            order++;
        }
        while (power != 1);
        return order == top - 1;
    }).Take(Dimensions - 1);

    private static uint[] Recur(uint polynomial)
    {
        int degree = BitOperations.Log2(polynomial);
        var numbers = new uint[Replicates];
        Threefry.Fill([polynomial, 0, 0, 0], 0, 0, 0, numbers);
        for (int bit = 0; bit < 32; bit++)
        {
            numbers[bit] = bit < degree ? (numbers[bit] & ((1u << bit) - 1)) | (1u << bit) : numbers[bit - degree] << degree;
            for (int lag = 1; bit >= degree && lag <= degree; lag++)
                numbers[bit] ^= ((polynomial >> (degree - lag)) & 1) * numbers[bit - lag];
        }

        return numbers[..32];
    }
}
