using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>What a contract with a fund pays, and what its insurer earns.</summary>
internal enum CashFlow
{
    /// <summary>What deaths and maturity pay beyond the fund.</summary>
    GuaranteeCost,

    /// <summary>The fee, and any dividends, as the fund follows the price alone.</summary>
    FeeIncome,
    ChargeIncome,
    DeathBenefits,

    /// <summary>Lapses included.</summary>
    SurrenderBenefits,
    MaturityBenefits,
}

/// <summary>
/// Follows a policy on one block of paths, and books the cash flows of a contract that holds a fund. They are in currency on
/// their date, and weighted by the probability of being paid. One per thread.
/// </summary>
internal sealed class FundLedger
{
    public const int Kinds = (int)CashFlow.MaturityBenefits + 1;

    // A period's dividends below this share of the fund are rounding.
    private const float Rounding = 2e-6f;

    private readonly PathPlan plan;
    private readonly PolicyReplay replay;

    // Shapes [date, kind] and [date].
    private readonly Rows flows;
    private readonly Rows discounts;
    private readonly Rows returns;
    private readonly Rows funds;

    // By date, what all who are in force would get by stopping.
    private readonly Rows payoffs;

    // On the date last booked: the probability of being alive, and the share that has not lapsed.
    private readonly Rows lastSurvival = new(1);
    private readonly Rows lastPersistence = new(1);

    public FundLedger(PathPlan plan, StoppingPolicy policy)
    {
        this.plan = plan;
        replay = new PolicyReplay(plan, policy);
        int dates = plan.LastDate + 1;
        flows = new Rows(dates * Kinds);
        discounts = new Rows(dates);
        returns = new Rows(dates);
        funds = new Rows(dates);
        payoffs = new Rows(dates);
    }

    /// <summary>What the policy collects, less its martingale.</summary>
    public double[] Value => replay.Lower;

    /// <summary>Whether the asset paid dividends on any block so far.</summary>
    public bool SawDividends { get; private set; }

    public Span<float> Flow(int date, CashFlow kind) => flows[(date * Kinds) + (int)kind];

    public void WriteDiscounted(int date, CashFlow kind, Span<float> output) =>
        TensorPrimitives.Multiply(Flow(date, kind), discounts[date], output);

    public Span<float> Discount(int date) => discounts[date];

    /// <summary>The fund that stays in force from the date to the next.</summary>
    public Span<float> Fund(int date) => funds[date];

    /// <summary>The discounted gain on one currency unit in the asset, from the date to the next.</summary>
    public Span<float> Return(int date) => returns[date + 1];

    /// <summary>From −1 to 1.</summary>
    public Span<float> Moneyness(int date) => replay.Paths.Coordinates(date)[0];

    public void Follow(Draw draw)
    {
        replay.Follow(draw, observe: Book);
        if (plan.CanStop(1))
            ApplyStops();
    }

    /// <summary>Books a date as if nobody stopped.</summary>
    private void Book(int date)
    {
        PathSimulator simulator = replay.Simulator;
        ContractDate today = simulator.Today;
        using var rows = new Scratch(1);
        Span<float> fund = rows[0];
        TensorPrimitives.Multiply(today.Prices[0], (float)UnitsOn(date), fund);
        today.Market.Discount.CopyTo(discounts[date]);
        today.Market.Returns[0].CopyTo(returns[date]);
        TensorPrimitives.Multiply(simulator.Survival, simulator.Persistence, funds[date]);
        TensorPrimitives.Multiply(funds[date], today.Payoff, payoffs[date]);
        TensorPrimitives.Multiply(funds[date], fund, funds[date]);
        if (date > 0)
        {
            BookFees(date, fund.Vectors());
            BookExits(date, simulator, fund.Vectors());
        }

        simulator.Survival.CopyTo(lastSurvival[0]);
        simulator.Persistence.CopyTo(lastPersistence[0]);
    }

    private double UnitsOn(int date) => plan.Problem.Contract.Units(replay.Simulator.Today.StruckLevel, plan.Grid.Dates[date]);

    /// <summary>The fee is what the fund lacks at the period's end for having paid it. So are the dividends.</summary>
    private void BookFees(int date, Span<Vector<float>> fund)
    {
        float feeShare = (float)((UnitsOn(date - 1) / UnitsOn(date)) - 1);
        Span<Vector<float>> wasAlive = lastSurvival.Vectors(0);
        Span<Vector<float>> stayed = lastPersistence.Vectors(0);
        Span<Vector<float>> invested = funds.Vectors(date - 1);
        Span<Vector<float>> discountBefore = discounts.Vectors(date - 1);
        Span<Vector<float>> discount = discounts.Vectors(date);
        Span<Vector<float>> gain = returns.Vectors(date);
        Span<Vector<float>> fees = Flow(date, CashFlow.FeeIncome).Vectors();
        Vector<int> any = Vector<int>.Zero;
        for (int v = 0; v < fees.Length; v++)
        {
            Vector<float> left = wasAlive[v] * stayed[v] * fund[v];
            Vector<float> carried = invested[v] * (discountBefore[v] / discount[v]);
            Vector<float> dividends = (carried * (1f + gain[v])) - left - (feeShare * left);
            Vector<int> paid = (Vector.Abs(dividends) - (Rounding * (carried + left))).AboveZero()
                & (Vector.Min(discount[v], carried) - 1e-25f).AboveZero();
            any |= paid;
            fees[v] = (feeShare * left) + dividends.Where(paid);
        }

        SawDividends |= any != Vector<int>.Zero;
    }

    private void BookExits(int date, PathSimulator simulator, Span<Vector<float>> fund)
    {
        Span<Vector<float>> wasAlive = lastSurvival.Vectors(0);
        Span<Vector<float>> alive = simulator.Survival.Vectors();
        Span<Vector<float>> stayed = lastPersistence.Vectors(0);
        Span<Vector<float>> stays = simulator.Persistence.Vectors();
        Span<Vector<float>> onDeath = simulator.Today.DeathBenefit.Vectors();
        Span<Vector<float>> onLeaving = simulator.Today.Payoff.Vectors();
        Span<Vector<float>> cost = Flow(date, CashFlow.GuaranteeCost).Vectors();
        Span<Vector<float>> charges = Flow(date, CashFlow.ChargeIncome).Vectors();
        Span<Vector<float>> deaths = Flow(date, CashFlow.DeathBenefits).Vectors();
        Span<Vector<float>> lapses = Flow(date, CashFlow.SurrenderBenefits).Vectors();
        Span<Vector<float>> maturities = Flow(date, CashFlow.MaturityBenefits).Vectors();
        float maturing = date == plan.LastDate ? 1 : 0;
        for (int v = 0; v < fund.Length; v++)
        {
            Vector<float> died = (wasAlive[v] - alive[v]) * stayed[v];
            Vector<float> lapsed = alive[v] * (stayed[v] - stays[v]);
            Vector<float> matured = maturing * alive[v] * stays[v];
            deaths[v] = died * onDeath[v];
            lapses[v] = lapsed * onLeaving[v];
            maturities[v] = matured * onLeaving[v];
            charges[v] = lapsed * (fund[v] - onLeaving[v]);
            cost[v] = (died * (onDeath[v] - fund[v])) + (matured * (onLeaving[v] - fund[v]));
        }
    }

    private void ApplyStops()
    {
        using var rows = new Scratch(1);
        rows[0].Fill(1);
        Span<Vector<float>> running = rows[0].Vectors();
        for (int date = 1; date <= plan.LastDate; date++)
        {
            for (int kind = 0; kind < Kinds; kind++)
                TensorPrimitives.Multiply(Flow(date, (CashFlow)kind), rows[0], Flow(date, (CashFlow)kind));
            if (!plan.CanStop(date))
                continue;
            Span<Vector<float>> stop = replay.Stops(date).Vectors();
            Span<Vector<float>> fund = funds.Vectors(date);
            Span<Vector<float>> payoff = payoffs.Vectors(date);
            Span<Vector<float>> charges = Flow(date, CashFlow.ChargeIncome).Vectors();
            Span<Vector<float>> surrenders = Flow(date, CashFlow.SurrenderBenefits).Vectors();
            for (int v = 0; v < running.Length; v++)
            {
                Vector<float> stopping = running[v].Where(stop[v].AboveZero());
                surrenders[v] += stopping * payoff[v];
                charges[v] += stopping * (fund[v] - payoff[v]);
                running[v] -= stopping;
                fund[v] *= running[v];
            }
        }
    }
}
