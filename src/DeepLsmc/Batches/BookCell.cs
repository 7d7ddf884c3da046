using DeepLsmc.Numerics;

namespace DeepLsmc.Batches;

/// <summary>The annuities of a book in one band of age and one of moneyness: the larger base over the fund, today.</summary>
public sealed record BookCell
{
    internal const int YearsInBand = 10;

    private static readonly double[] Edges = [0, 0.8, 1, 1.2, 1.4];

    private BookCell()
    {
    }

    /// <summary>The first of the band's ten years; null for lives that no life table gives an age.</summary>
    public required int? Age { get; init; }

    /// <summary>Where the band starts.</summary>
    public required double Moneyness { get; init; }

    /// <summary>Where the next band starts; null for the last.</summary>
    public required double? MoneynessBelow { get; init; }

    /// <summary>How many rows it holds.</summary>
    public required int Rows { get; init; }

    /// <summary>The weighted sum of their funds.</summary>
    public required double Fund { get; init; }

    /// <summary>The weighted sum of their costs. Its error is the sum of theirs, which is the most that it can be.</summary>
    public required Estimate GuaranteeCost { get; init; }

    /// <summary>The cells that hold any row, by age and then by moneyness.</summary>
    internal static BookCell[] Of(BatchRow[] rows, RowProfile[] profiles) =>
    [
        .. Enumerable.Range(0, rows.Length)
            .Where(row => rows[row].GuaranteeCost is not null)
            .GroupBy(row => (
                Age: (int?)profiles[row].Age / YearsInBand * YearsInBand,
                Band: Array.FindLastIndex(Edges, edge => edge <= profiles[row].Moneyness)))
            .OrderBy(cell => cell.Key)
            .Select(cell => new BookCell
            {
                Age = cell.Key.Age,
                Moneyness = Edges[cell.Key.Band],
                MoneynessBelow = cell.Key.Band + 1 < Edges.Length ? Edges[cell.Key.Band + 1] : null,
                Rows = cell.Count(),
                Fund = cell.Sum(row => rows[row].Weight * profiles[row].Fund),
                GuaranteeCost = new Estimate(
                    cell.Sum(row => rows[row].Weight * rows[row].GuaranteeCost!.Value.Value),
                    cell.Sum(row => Math.Abs(rows[row].Weight) * rows[row].GuaranteeCost!.Value.StandardError)),
            }),
    ];
}
