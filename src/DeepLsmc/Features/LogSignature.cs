using System.Collections.Concurrent;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// The logarithm of a <see cref="Signature"/>, at the Lyndon words, which determine it. At a word w it is the sum, over the
/// ways to cut w into n pieces, of (−1)ⁿ⁺¹/n times the product of the signature at those pieces.
/// </summary>
internal sealed class LogSignature
{
    private static readonly ConcurrentDictionary<(int Dimension, int Level), LogSignature> Known = [];

    // Shape [word][way to cut it][piece]: the piece's row in the signature. The first way leaves the word whole.
    private readonly int[][][] cuts;

    private LogSignature(int dimension, int level)
    {
        IEnumerable<int[]> words = Enumerable.Range(1, level).SelectMany(length => Words(dimension, length)).Where(IsLyndon);
        int RowOf(int[] piece) =>
            Signature.Terms(dimension, piece.Length - 1) + piece.Aggregate(0, (row, letter) => (row * dimension) + letter);
        cuts = [.. words.Select(word => Cuts(word).Select(pieces => pieces.Select(RowOf).ToArray()).ToArray())];
    }

    public int Terms => cuts.Length;

    public static LogSignature Of(int dimension, int level) =>
        Known.GetOrAdd((dimension, level), static size => new LogSignature(size.Dimension, size.Level));

    /// <summary>Writes a row per Lyndon word, by length and then in alphabetical order.</summary>
    public void Write(Rows signature, Rows output)
    {
        using var product = new Scratch(1);
        for (int word = 0; word < cuts.Length; word++)
        {
            signature[cuts[word][0][0]].CopyTo(output[word]);
            foreach (int[] pieces in cuts[word].AsSpan(1))
            {
                float weight = (pieces.Length % 2 == 0 ? -1f : 1f) / pieces.Length;
                TensorPrimitives.Multiply(signature[pieces[0]], weight, product[0]);
                foreach (int piece in pieces.AsSpan(1..^1))
                    TensorPrimitives.Multiply(product[0], signature[piece], product[0]);
                TensorPrimitives.MultiplyAdd(product[0], signature[pieces[^1]], output[word], output[word]);
            }
        }
    }

    private static IEnumerable<int[]> Words(int dimension, int length) => length == 0
        ? [[]]
        : Words(dimension, length - 1).SelectMany(_ => Enumerable.Range(0, dimension), (start, last) => (int[])[.. start, last]);

    /// <summary>A Lyndon word comes before each of its proper endings.</summary>
    private static bool IsLyndon(int[] word) =>
        Enumerable.Range(1, word.Length - 1).All(start => word.AsSpan().SequenceCompareTo(word.AsSpan(start)) < 0);

    private static IEnumerable<int[][]> Cuts(int[] word) => word.Length == 0
        ? [[]]
        : Enumerable.Range(1, word.Length).Reverse()
            .SelectMany(length => Cuts(word[length..]), (length, rest) => (int[][])[word[..length], .. rest]);
}
