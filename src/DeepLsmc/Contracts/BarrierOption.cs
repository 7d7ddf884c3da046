using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>From which side a price reaches the barrier, and what that does to the option.</summary>
public enum Knock
{
    /// <summary>A price at or below the barrier ends it.</summary>
    DownAndOut,

    /// <summary>A price at or below the barrier starts it.</summary>
    DownAndIn,

    /// <summary>A price at or above the barrier ends it.</summary>
    UpAndOut,

    /// <summary>A price at or above the barrier starts it.</summary>
    UpAndIn,
}

/// <summary>
/// A call or a put on one asset, with a barrier that is watched at time 0 and on the dates, or at all times if the option is
/// American and has none. There is no rebate.
/// </summary>
public sealed record BarrierOption : CallOrPut
{
    /// <summary>What the barrier does.</summary>
    public required Knock Knock { get; init; }

    /// <summary>In currency.</summary>
    public required double Barrier { get; init => field = Require.Amount(value); }

    internal override bool FlowsAreStops => true;

    private protected override bool Observes => Dates is not null || Exercise != Exercise.American;

    private bool KnocksIn => Knock is Knock.DownAndIn or Knock.UpAndIn;

    private int Direction => Knock is Knock.UpAndIn or Knock.UpAndOut ? 1 : -1;

    /// <inheritdoc/>
    public override IReadOnlyList<string> StateNames() => ["barrier_reached"];

    /// <inheritdoc/>
    public override double? PayoffAtStart(double level) =>
        Direction * (level - Barrier) >= 0 == KnocksIn ? base.PayoffAtStart(level) : null;

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market) => Dates is null && market.FixedPaths is not null
        ? throw new InvalidInputException("contract.dates", "is missing. A scenario file holds no prices between its times.")
        : base.Schedule(market);

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today)
    {
        using var touches = new Scratch(1);
        Watch(today, touches[0]);

        // Who may exercise at any time does so as the price touches the barrier, rather than lose the option.
        bool exercisesOnTouch = Dates is null && !KnocksIn && today.Date > 0 && !today.Bridge.Jumped;
        float atBarrier = exercisesOnTouch ? (float)base.PayoffAtStart(Barrier).GetValueOrDefault() : 0;
        bool knocksIn = KnocksIn;
        Pay(today.Level, today.Payoff);
        Span<Vector<float>> touched = touches.Rows.Vectors(0);
        Span<Vector<float>> reached = today.State.Vectors(0);
        Span<Vector<float>> payoff = today.Payoff.Vectors();
        Span<Vector<float>> active = today.Active.Vectors();
        Span<Vector<float>> rebate = today.Rebate.Vectors();
        for (int v = 0; v < payoff.Length; v++)
        {
            Vector<float> firstTouch = touched[v] * (1f - reached[v]);
            rebate[v] = atBarrier * firstTouch;
            reached[v] += firstTouch;
            active[v] = knocksIn ? active[v] : 1f - reached[v];
            payoff[v] *= knocksIn ? reached[v] : active[v];
        }
    }

    internal override IReadOnlyList<double> Fixings() => Dates?.Until(Maturity)[1..] ?? [];

    internal override double? MoveToKink(double level) => Direction * (Barrier - level) > 0 ? Barrier - level : null;

    /// <summary>Writes 1 on the paths that are seen at or beyond the barrier since the date before, and 0 elsewhere.</summary>
    private void Watch(ContractDate today, Span<float> touches)
    {
        float barrier = (float)Barrier;
        float direction = Direction;
        if (today.Date == 0)
        {
            touches.Fill(direction * (barrier - (float)today.StruckLevel) > 0 ? 0 : 1);
        }
        else if (Dates is null)
        {
            today.Bridge.WriteTouches(barrier, touches);
        }
        else
        {
            var seen = new Vector<float>(Dates.Includes(today.Times[today.Date], Maturity) ? 1 : 0);
            Span<Vector<float>> level = today.Level.Vectors();
            Span<Vector<float>> touched = touches.Vectors();
            for (int v = 0; v < level.Length; v++)
                touched[v] = seen.Where(~(direction * (barrier - level[v])).AboveZero());
        }
    }
}
