using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>The right to buy a commodity at a fixed price on each date, within limits for a date and for the total.</summary>
public sealed record Swing : VolumeContract
{
    /// <summary>What a unit costs, in currency.</summary>
    public required double Strike { get; init => field = Require.AmountOrZero(value); }

    /// <summary>The most units on one date. The least is 0.</summary>
    public required double MostPerDate { get; init => field = Require.Amount(value); }

    /// <summary>The units that must be bought in all.</summary>
    public double LeastTotal { get; init => field = Require.AmountOrZero(value); }

    /// <summary>The most that may be bought in all. When null, only each date's limit holds.</summary>
    public double? MostTotal { get; init => field = value is { } given ? Require.Amount(given) : null; }

    private protected override VolumeTerms Terms(int dates)
    {
        const string Key = "contract.least_total";
        double reach = dates * MostPerDate;
        if (LeastTotal > MostTotal)
            throw new InvalidInputException(Key, Invariant($"is {LeastTotal}, which is more than most_total, {MostTotal}."));
        if (VolumeTerms.Exceeds(LeastTotal, reach))
        {
            throw new InvalidInputException(
                Key, Invariant($"is {LeastTotal}, but {dates} dates at most_per_date give only {reach:G10}."));
        }

        double most = Math.Min(MostTotal ?? reach, reach);
        return new VolumeTerms
        {
            Name = "total",
            Highest = most,
            LeastAtEnd = Math.Min(LeastTotal, most),
            MostAtEnd = most,
            Rise = MostPerDate,
            Side = 1,
            RiseCost = Strike,
        };
    }
}
