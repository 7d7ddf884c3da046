using System.Collections;
using System.Runtime.CompilerServices;

namespace DeepLsmc.Markets;

/// <summary>One number for all assets, or a list with one for each: write <c>0.2</c> or <c>[0.2, 0.3]</c>.</summary>
[CollectionBuilder(typeof(PerAsset), nameof(Create))]
public sealed record PerAsset : IEnumerable<double>, IOneOrMany
{
    private readonly double[] values;

    private PerAsset(double[] values, bool listed) => (this.values, Listed) = (values, listed ? values.Length : null);

    /// <summary>The length of the list; null for one number.</summary>
    internal int? Listed { get; }

    internal bool IsCommon => values.Distinct().Count() == 1;

    object IOneOrMany.Given => Listed is null ? values[0] : values;

    /// <summary>The number of one asset.</summary>
    public double this[int asset] => values[Listed is null ? 0 : asset];

    /// <summary>The same number for all assets.</summary>
    public static implicit operator PerAsset(double value) => new([value], listed: false);

    /// <summary>A number for each asset.</summary>
    public static implicit operator PerAsset(double[] values) => Create(values);

    /// <summary>A number for each asset.</summary>
    public static PerAsset Create(ReadOnlySpan<double> values) => new([.. values], listed: true);

    /// <inheritdoc/>
    public bool Equals(PerAsset? other) => other is not null && Listed == other.Listed && values.SequenceEqual(other.values);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Listed, values.Sum());

    /// <inheritdoc/>
    public override string ToString() => Listed is null ? $"{values[0]}" : $"[{string.Join(", ", values)}]";

    /// <inheritdoc/>
    public IEnumerator<double> GetEnumerator() => values.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal PerAsset Map(Func<double, double> change) => new([.. values.Select(change)], Listed is not null);

    /// <summary>Refuses a list whose length is not the number of assets.</summary>
    internal void CheckLength(int assets, string key)
    {
        if (Listed is { } count && (count != assets || count == 0))
        {
            throw new InvalidInputException(
                key, $"has length {count}, but the market has {assets} asset(s). Give one number, or a list with one for each asset.");
        }
    }
}
