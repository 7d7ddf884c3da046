using DeepLsmc.Markets;
using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Walks;

/// <summary>
/// How a <see cref="Walk"/> turns a contract's payments into flows: each is weighted by the share of today's holders that it is
/// for.
/// </summary>
internal sealed record Bookkeeping
{
    /// <summary>The row of the fund that stays in force.</summary>
    public const string AccountRow = "account";

    // Keeps a share that lapses have all but ended clear of denormal numbers, which are slow.
    private const double SmallestShare = 1e-20;

    /// <summary>
    /// Whether the scenarios hold the survival, and the fund in force is written. Otherwise the mean survival counts.
    /// </summary>
    public bool FollowsLife { get; init; }

    /// <summary>Whether they hold the stops of a policy.</summary>
    public bool FollowsStops { get; init; }

    /// <summary>
    /// Whether only the difference from the flows under the plain lapse table is booked, which has far less noise.
    /// </summary>
    public bool BeyondTable { get; init; }

    /// <summary>Whether only memos get a present value. Under a martingale they explain the rest.</summary>
    public bool DiscountsMemosOnly { get; init; }

    /// <summary>Whether a requirement that fails is refused on its date. Otherwise it leaves a flow that is no number.</summary>
    public bool Checks { get; init; }

    public static string PresentRow(int flow) => $"present {flow}";

    public static string CashRow(int flow) => $"cash {flow}";

    /// <summary>
    /// The contract's program, with each flow added to a row of cash and, discounted, to one of present values.
    /// </summary>
    public Program Build(ProgramDate date)
    {
        ProgramBuilder builder = date.Builder;
        Dictionary<string, Value> states = new(date.States);
        Dictionary<Occasion, Value> shares = Shares(date, date.LapseShare, "in force", states);
        if (BeyondTable)
        {
            foreach ((Occasion occasion, Value byTable) in Shares(date, date.TableLapseShare, "in force by the table", states))
                shares[occasion] -= byTable;
        }

        Dictionary<string, Value> outputs = [];
        void Book(string row, Value discount, IEnumerable<Payment> payments)
        {
            Value total = builder.Input(row);
            Value Added(IEnumerable<Payment> due) => due.Any()
                ? total + (discount * due.Select(each => shares[each.Occasion] * each.Amount).Aggregate((a, b) => a + b))
                : total;
            Value before = Added(payments.Where(payment => payment.Occasion != Occasion.Maturity));
            outputs[row] = date.IsStart.Choose(total, date.IsLast.Choose(Added(payments), before));
        }

        foreach ((int flow, string name) in date.Flows.Index())
        {
            Payment[] payments = [.. date.Payments.Where(each => each.Flow == name && shares.ContainsKey(each.Occasion))];
            Book(CashRow(flow), builder.Constant(1), payments);
            IEnumerable<Payment> discounted = payments.Where(each => each.IsMemo || !DiscountsMemosOnly);
            Book(PresentRow(flow), builder.Input(MarketRows.Discount), discounted);
        }

        if (FollowsLife && date.Account is { } account)
            outputs[AccountRow] = shares[Occasion.Staying] * account;
        if (Checks)
            outputs[ProgramDate.FaultRow] = date.Faults();
        return new Program(outputs, states);
    }

    /// <summary>
    /// Deaths come first, then lapses, the holder's stops and the issuer's. None of them is drawn: each is a weight.
    /// </summary>
    private Dictionary<Occasion, Value> Shares(
        ProgramDate date, Value? lapseShare, string state, Dictionary<string, Value> states)
    {
        ProgramBuilder builder = date.Builder;
        Value alive = date.ByDate<ContractProgram>((program, day) => program.Survival[day]);
        Value wasAlive = date.ByDate<ContractProgram>((program, day) => program.Survival[Math.Max(0, day - 1)]);
        if (FollowsLife)
        {
            alive = states["was alive"] = builder.Input(Scenarios.Survival);
            wasAlive = builder.Input("was alive");
        }

        // Of those who would be alive, the share that has neither lapsed nor been stopped.
        Value one = builder.Constant(1);
        Value left = lapseShare is null && !FollowsStops ? one : date.IsStart.Choose(one, builder.Input(state));
        Dictionary<Occasion, Value> shares = new()
        {
            [Occasion.Period] = left * wasAlive,
            [Occasion.Death] = left * (wasAlive - alive),
            [Occasion.Survival] = left * alive,
            [Occasion.Maturity] = left * alive,
        };
        void Leave(Occasion occasion, Value share)
        {
            shares[occasion] = left * share * alive;
            left -= left * share;
        }

        if (lapseShare is not null)
            Leave(Occasion.Lapse, lapseShare);
        if (FollowsStops)
        {
            Leave(Occasion.Holder, builder.Input(Scenarios.HolderStops));
            Leave(Occasion.Issuer, builder.Input(Scenarios.IssuerStops));
        }

        shares[Occasion.Staying] = left * alive;
        states[state] = FollowsStops ? left : left.Apply(Operations.Add, SmallestShare);
        return shares;
    }
}
