using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A contract whose holder chooses a volume of a commodity on each date after time 0, in a <see cref="MeanReverting"/> market.
/// </summary>
public abstract record VolumeContract : Contract
{
    private protected VolumeContract()
    {
    }

    /// <summary>The last date, in years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 100); }

    /// <summary>A number of equally spaced dates up to the maturity, or their times.</summary>
    [Time]
    public required OptionDates Dates { get; init; }

    /// <inheritdoc/>
    public override ControlProblem On(Market market, MortalityModel? mortality = null) => On(new Deal(this, market, mortality));

    internal override ControlProblem On(Deal deal)
    {
        if (deal.Market is not MeanReverting market)
            throw new InvalidInputException("market.type", "must be mean-reverting for a swing or a storage contract.");
        if (deal.Mortality is not null)
            throw new InvalidInputException("mortality", "has no meaning for a swing or a storage contract. Remove it.");
        if (Dates.IncludesStart)
            throw new InvalidInputException("contract.dates", "lists time 0, but volumes are chosen only after it. Remove it.");
        double[] times = Dates.Until(Maturity);
        return new VolumeProblem(deal, market, times, Terms(times.Length - 1));
    }

    /// <exception cref="InvalidInputException">The limits cannot be met together on so many dates.</exception>
    private protected abstract VolumeTerms Terms(int dates);
}

/// <summary>Such a contract, posed in its market.</summary>
internal sealed record VolumeProblem(Deal Stated, MeanReverting Market, double[] Times, VolumeTerms Terms) : ControlProblem
{
    public VolumeLattice Lattice { get; } = new(Terms, Times.Length - 1);

    internal override (string Section, object? Part)[] Parts => Stated.Parts;

    internal override Deal Deal => Stated;

    public override ControlModel Build(ControlSettings settings) => new VolumeModel(this, settings);
}
