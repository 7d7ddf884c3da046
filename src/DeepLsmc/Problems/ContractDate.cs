using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One date of one block of paths, as a contract sees it. Amounts are in currency, on that date.</summary>
public sealed class ContractDate
{
    private static readonly (string Name, Provisions Needs)[] Optional =
    [
        (nameof(Coupon), Provisions.Coupons),
        (nameof(HolderOpen), Provisions.HolderWindows),
        (nameof(IssuerOpen), Provisions.Issuer),
        (nameof(IssuerPayoff), Provisions.Issuer),
        (nameof(LapseShare), Provisions.Lapses),
        (nameof(LapsePayoff), Provisions.Lapses),
    ];

    private readonly Rows outputs = new(4);
    private readonly Rows rebate = new(1);
    private readonly Rows scales = new(2);

    // In the order of Optional.
    private readonly Rows further = new(Optional.Length);
    private readonly Provisions provisions;
    private readonly MortalityModel? life;
    private readonly Dictionary<StoppingContract, ProgramEvaluator> programs = new(ReferenceEqualityComparer.Instance);

    internal ContractDate(StoppingProblem problem, TimeGrid grid, MarketSimulator market, Exposure exposure)
    {
        StoppingContract contract = problem.Contract;
        Times = grid.Dates;
        Market = market;
        Prices = market.Prices;
        Bridge = new PriceBridge(market, grid, problem.Market.DropTimes());
        StruckPrices = (problem.StruckIn ?? problem.Market).InitialPrices();
        StruckLevel = exposure.Level(StruckPrices);
        life = problem.Deal.Mortality;
        provisions = contract.Provides();
        StateNames = EvaluatorOf(contract)?.StateNames ?? contract.StateNames();
        State = new Rows(StateNames.Count);
        Flows = new Rows(contract.FlowNames().Count);
        string[] names = [nameof(Payoff), nameof(DeathBenefit), nameof(Level), nameof(Active)];
        Name(names, outputs);
        Name([nameof(StrikeGrowth), nameof(UnitsLeft)], scales);
        Name(Optional.Select(row => row.Name), further);
        Name(contract.FlowNames().Select(FlowRow), Flows);
    }

    /// <summary>The time of every date, in years.</summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>The index of the date, from 0.</summary>
    public int Date { get; private set; }

    /// <summary>Whether this is the last date.</summary>
    public bool IsMaturity => Date == Times.Count - 1;

    /// <summary>The market price of each asset. Read them only.</summary>
    public Rows Prices { get; }

    /// <summary>The level at which the contract was struck. Unlike the level on date 0, it stays put when Greeks move the spot.</summary>
    public double StruckLevel { get; }

    /// <summary>
    /// Starts as the level of the contract's <see cref="Exposure"/>, times <see cref="StoppingContract.Units"/>. Moneyness
    /// is measured on it, so a contract may replace it by a better guess of what it will compare with its strike.
    /// </summary>
    public Span<float> Level => outputs[2];

    /// <summary>The part of the price's remaining variance that will reach <see cref="Level"/>. Starts as 1.</summary>
    public double VarianceShare { get; set; }

    /// <summary>What the contract remembers. It is zero before date 0, and estimators see it, so keep it free of currency.</summary>
    public Rows State { get; }

    /// <summary>What stopping now pays, or maturity; never negative. Starts as zero.</summary>
    public Span<float> Payoff => outputs[0];

    /// <summary>What is paid now for a death since the date before; never negative. Starts as zero.</summary>
    public Span<float> DeathBenefit => outputs[1];

    /// <summary>Starts as 1. Set it to 0 on paths that will never pay again, to keep them out of the regressions.</summary>
    public Span<float> Active => outputs[3];

    /// <summary>
    /// What a living holder is paid now, before any lapse or decision. It may be negative. This row and the next five start as
    /// zero, and need the contract's <see cref="StoppingContract.Provides"/>.
    /// </summary>
    public Span<float> Coupon => Further(0);

    /// <summary>Set it to 1 where the holder may stop for <see cref="Payoff"/>, which may then be negative.</summary>
    public Span<float> HolderOpen => Further(1);

    /// <summary>Set it to 1 where the issuer may stop, if the holder does not.</summary>
    public Span<float> IssuerOpen => Further(2);

    /// <summary>What the holder then receives.</summary>
    public Span<float> IssuerPayoff => Further(3);

    /// <summary>
    /// The share of the living holders that leaves now, before any decision: from 0 to 1. None does at maturity.
    /// </summary>
    public Span<float> LapseShare => Further(4);

    /// <summary>What each of those receives.</summary>
    public Span<float> LapsePayoff => Further(5);

    /// <summary>A row for each of <see cref="StoppingContract.FlowNames"/>, paid as the coupon is. They start as zero.</summary>
    public Rows Flows { get; }

    /// <summary>What the first price did since the date before.</summary>
    internal PriceBridge Bridge { get; }

    /// <summary>
    /// What was paid to a living holder at some time since the date before. It is zero unless the contract writes it.
    /// </summary>
    internal Span<float> Rebate => rebate[0];

    /// <summary>
    /// The path's own strike over the contract's reference amount; positive. Prices and values are measured against that strike.
    /// </summary>
    internal Span<float> StrikeGrowth => scales[0];

    /// <summary>The share of the contract's <see cref="StoppingContract.Units"/> that withdrawals have left.</summary>
    internal Span<float> UnitsLeft => scales[1];

    /// <summary>Each row that a contract writes, by the name of its property.</summary>
    internal Dictionary<string, Rows> Rows { get; } = [];

    internal IReadOnlyList<string> StateNames { get; }

    internal MarketSimulator Market { get; }

    /// <summary>The prices at which the contract was struck.</summary>
    internal IReadOnlyList<double> StruckPrices { get; }

    internal static string FlowRow(string name) => $"flow {name}";

    /// <summary>Null unless the contract is a program. It is this date's own contract, or a part of that.</summary>
    internal ProgramEvaluator? EvaluatorOf(StoppingContract contract)
    {
        if (programs.TryGetValue(contract, out ProgramEvaluator? known))
            return known;
        ContractProgram? program = contract.ProgramIn(new Setting(Market, StruckPrices) { Dates = Times }, life);
        return program is null ? null : programs[contract] = new ProgramEvaluator(program, this);
    }

    /// <summary>Clears the payments and the rights, for a time between two dates.</summary>
    internal void Pause()
    {
        ClearPayments();
        rebate.Clear();
    }

    internal void MoveTo(int date)
    {
        (Date, VarianceShare) = (date, 1);
        ClearPayments();
        Active.Fill(1);
        if (date == 0)
            State.Clear();
    }

    private void ClearPayments()
    {
        outputs.Slice(0, 2).Clear();
        Flows.Clear();
        if (provisions != Provisions.None)
            further.Clear();
    }

    private void Name(IEnumerable<string> names, Rows rows)
    {
        foreach ((int row, string name) in names.Index())
            Rows[name] = rows.Slice(row, 1);
    }

    private Span<float> Further(int row) => provisions.HasFlag(Optional[row].Needs)
        ? further[row]
        : throw new InvalidOperationException(
            $"A contract that writes {Optional[row].Name} must return Provisions.{Optional[row].Needs} from Provides().");
}
