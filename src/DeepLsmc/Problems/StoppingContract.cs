using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;

namespace DeepLsmc.Problems;

/// <summary>
/// What a contract pays, date by date. It describes; discounting, survival and every decision are the solver's.
/// </summary>
public abstract record StoppingContract : Contract
{
    /// <summary>Whether the holder may stop between the dates too, so that the dates only approximate the contract.</summary>
    internal virtual bool StopsAnyTime => false;

    /// <summary>Whether the dates are no term of the contract, and the user has left them to the solver.</summary>
    internal virtual bool DatesAreOpen => false;

    /// <summary>
    /// Whether all that it pays between the dates is for stopping there, so that a holder who never stops gets none.
    /// </summary>
    internal virtual bool FlowsAreStops => false;

    /// <summary>Whether its <see cref="Units"/> of the first asset are a fund, which is the holder's and pays its fees.</summary>
    internal virtual bool HoldsFund => false;

    /// <summary>Whether it writes <see cref="ContractDate.UnitsLeft"/>.</summary>
    internal virtual bool DrawsUnits => false;

    /// <summary>Whether it writes <see cref="ContractDate.StrikeGrowth"/>.</summary>
    internal virtual bool StrikeMoves => false;

    /// <summary>Whether a price comes with its parts.</summary>
    internal bool HasFlows => HoldsFund || Provides() != Provisions.None || FlowNames().Count > 0;

    internal Rights Rights => Provides().HasFlag(Provisions.Issuer) ? Rights.Both
        : (Provides() & ~Provisions.Lapses) != Provisions.None || FlowNames().Count > 0 ? Rights.Holder
        : Rights.Positive;

    /// <summary>False if it reads only rates.</summary>
    internal virtual bool NeedsAssets => true;

    /// <summary>Whether its terms make sense where a price may be negative.</summary>
    internal virtual bool TakesNegativePrices => ReferenceAmount() <= 0;

    /// <inheritdoc/>
    public sealed override StoppingProblem On(Market market, MortalityModel? mortality = null) => new(this, market, mortality);

    internal sealed override StoppingProblem On(Deal deal) => new(this, deal.Market, deal.Mortality) { StruckIn = deal.StruckIn };

    /// <summary>The times, in years, at which the contract is observed: 0 first, the maturity last.</summary>
    /// <exception cref="InvalidInputException">The terms do not fit each other, or the market.</exception>
    public abstract IReadOnlyList<double> Schedule(Market market);

    /// <summary>Whether the holder or an issuer may stop on the dates between 0 and the maturity.</summary>
    public abstract bool CanStopEarly();

    /// <summary>
    /// The amount at which the payoff bends, such as a strike. Prices are measured against it.
    /// If it is not positive, the level may have either sign, and the solver measures its own scales on the training paths.
    /// </summary>
    public abstract double ReferenceAmount();

    /// <summary>Writes what the contract pays on one date. It is called for the dates in order, from 0.</summary>
    public abstract void Evaluate(ContractDate today);

    /// <summary>Names of the rows of <see cref="ContractDate.State"/>.</summary>
    public virtual IReadOnlyList<string> StateNames() => [];

    /// <summary>Which further rows of <see cref="ContractDate"/> it writes. With any, a price comes with its flows.</summary>
    public virtual Provisions Provides() => Provisions.None;

    /// <summary>Names of the rows of <see cref="ContractDate.Flows"/>. A price gives the present value of each.</summary>
    public virtual IReadOnlyList<string> FlowNames() => [];

    /// <summary>The level that the contract follows. By default it takes one asset only.</summary>
    /// <exception cref="InvalidInputException">The contract does not fit a market with so many assets.</exception>
    public virtual Exposure ExposureTo(int assets) => assets == 1
        ? Exposure.First
        : throw new InvalidInputException("contract.type", $"is a contract on one asset, but the market has {assets}. Use basket or max-call.");

    /// <summary>How many units of the level the contract follows at a time, given the level at which it was struck.</summary>
    public virtual double Units(double struckLevel, double time) => 1;

    /// <summary>What stopping at time 0 pays, exactly, given the level then. Null where that is not allowed.</summary>
    public virtual double? PayoffAtStart(double level) => null;

    /// <summary>What stopping is called in results.</summary>
    public virtual string StopName() => "exercise";

    /// <summary>Of the level, where the solver measures its own scales.</summary>
    internal virtual LeadShape Lead(int assets) => new() { Kinks = 1, IsRelative = assets > 1, NeedsPrice = assets > 1 };

    /// <summary>Null unless it is written as a program.</summary>
    internal virtual ContractProgram? ProgramIn(Setting setting, MortalityModel? life) => null;

    /// <summary>Follows a life as the contract's model defines its survival.</summary>
    internal virtual MortalitySimulator Follow(MortalityModel life, double[] dates) => life.Simulate(dates, byTrapezoid: false);

    /// <summary>Checks the terms against the market, and returns <see cref="Evaluate"/> for one thread.</summary>
    internal virtual Action Prepare(ContractDate today) =>
        today.EvaluatorOf(this) is { } program ? program.Evaluate : () => Evaluate(today);

    /// <summary>The times after 0 whose prices the contract remembers, if it <see cref="StopsAnyTime"/>.</summary>
    internal virtual IReadOnlyList<double> Fixings() => [];

    /// <summary>The move of the level at time 0 that reaches a kink of the value, in currency; null if there is none.</summary>
    internal virtual double? MoveToKink(double level) => null;
}
