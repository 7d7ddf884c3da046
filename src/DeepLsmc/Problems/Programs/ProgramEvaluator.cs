using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Programs;

namespace DeepLsmc.Problems;

/// <summary>Runs a contract's program for a solver: it fills the rows that a contract in C# would. One per thread.</summary>
internal sealed class ProgramEvaluator
{
    private readonly ContractProgram contract;
    private readonly ContractDate today;
    private readonly MarketRows market;
    private ProgramRun? run;
    private int faultPlace;

    /// <exception cref="InvalidInputException">The program is faulty.</exception>
    public ProgramEvaluator(ContractProgram contract, ContractDate today)
    {
        if (!TimeGrid.Same(contract.Times, today.Times))
            throw new NotSupportedException("This contract cannot be part of another that has other dates.");
        this.contract = contract;
        this.today = today;
        market = new MarketRows(today.Market);
        _ = contract.Review().ToArray();
    }

    public IReadOnlyList<string> StateNames => contract.Date.Factors.Keys;

    public void Evaluate()
    {
        run ??= Start();
        run.Step(today.Date);
        if (faultPlace >= 0)
            contract.Date.ThrowIfFaulty(run, faultPlace, today.Times[today.Date], today.Date);
    }

    private static Program Build(ProgramDate date)
    {
        Value? Total(Occasion occasion) => date.Payments
            .Where(payment => payment.Occasion == occasion && !payment.IsMemo)
            .Aggregate((Value?)null, (sum, payment) => sum is null ? payment.Amount : sum + payment.Amount);
        Value zero = date.Builder.Constant(0);
        Dictionary<string, Value?> rows = new()
        {
            [nameof(ContractDate.Payoff)] = date.IsLast.Choose(Total(Occasion.Maturity) ?? zero, Total(Occasion.Holder) ?? zero),
            [nameof(ContractDate.DeathBenefit)] = Total(Occasion.Death),
            [nameof(ContractDate.Coupon)] = Total(Occasion.Survival),
            [nameof(ContractDate.IssuerPayoff)] = Total(Occasion.Issuer),
            [nameof(ContractDate.LapsePayoff)] = Total(Occasion.Lapse),
            [nameof(ContractDate.LapseShare)] = date.LapseShare,
            [ProgramDate.FaultRow] = date.Requirements.Count > 0 ? date.Faults() : null,
        };
        IEnumerable<KeyValuePair<string, Value>> outputs = rows
            .Where(row => row.Value is not null)
            .Select(row => KeyValuePair.Create(row.Key, row.Value!))
            .Concat(date.Hints)
            .Concat(date.Factors.Values.Select((factor, row) => KeyValuePair.Create(FactorRow(row), factor)));
        return new Program(outputs, date.States);
    }

    private static string FactorRow(int row) => $"factor {row}";

    private ProgramRun Start()
    {
        ProgramDate date = contract.Date;
        var started = new ProgramRun(date.CodeFor(nameof(ProgramEvaluator), () => Build(date)));
        foreach ((string name, Rows row) in market.Concat(today.Rows).Where(entry => entry.Value.Count > 0))
            started.Bind(started.PlaceOf(name), row[0]);
        for (int row = 0; row < Math.Min(date.Factors.Count, today.State.Count); row++)
            started.Bind(started.PlaceOf(FactorRow(row)), today.State[row]);
        faultPlace = started.PlaceOf(ProgramDate.FaultRow);
        started.Load(contract, contract.Times.Length);
        return started;
    }
}
