using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// Truncated signatures of piecewise-linear paths, for a block of paths at once. Terms are ordered by level, and within
/// a level by word, the last letter running fastest. The constant of level 0 is left out, so a point's signature is zero.
/// </summary>
internal static class Signature
{
    /// <summary>The number of terms of levels 1 to <paramref name="level"/>: d + d² + ….</summary>
    /// <exception cref="OverflowException">It does not fit in an <see cref="int"/>.</exception>
    public static int Terms(int dimension, int level) => level <= 0 ? 0 : checked(dimension * (1 + Terms(dimension, level - 1)));

    /// <summary>Appends a straight segment, by Chen's identity: S ← S ⊗ exp(Δ).</summary>
    /// <param name="signature">A row per term; updated in place.</param>
    /// <param name="increment">Δ, a row per channel.</param>
    /// <param name="level">The level of truncation.</param>
    public static void Extend(Rows signature, Rows increment, int level)
    {
        int dimension = increment.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(signature.Count, Terms(dimension, level), nameof(signature));
        using var partial = new Scratch(level + 1);
        partial[0].Fill(1);

        // From the top down, because a level needs the old values of those below it.
        for (int target = level; target >= 1; target--)
            AddWords(signature, increment, partial.Rows, target, depth: 0, word: 0);
    }

    /// <summary>
    /// Horner's rule, depth first: Sₖ += (…((Δ/k + S₁)⊗Δ/(k−1) + S₂)…)⊗Δ. Row <paramref name="depth"/> of
    /// <paramref name="partial"/> holds the bracket's value at <paramref name="word"/>.
    /// </summary>
    private static void AddWords(Rows signature, Rows increment, Rows partial, int target, int depth, int word)
    {
        int dimension = increment.Count, first = Terms(dimension, depth) + (word * dimension);
        bool last = depth + 1 == target;
        float share = 1f / (target - depth);
        Span<Vector<float>> bracket = partial.Vectors(depth);
        for (int letter = 0; letter < dimension; letter++)
        {
            Span<Vector<float>> term = signature.Vectors(first + letter), delta = increment.Vectors(letter);
            Span<Vector<float>> result = last ? term : partial.Vectors(depth + 1);
            for (int v = 0; v < bracket.Length; v++)
                result[v] = Vector.MultiplyAddEstimate(bracket[v], share * delta[v], term[v]);
            if (!last)
                AddWords(signature, increment, partial, target, depth + 1, (word * dimension) + letter);
        }
    }
}
