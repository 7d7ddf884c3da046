using System.Numerics;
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

/// <summary>A call or a put on one asset, with a barrier that is watched at time 0 and on the dates. There is no rebate.</summary>
public sealed record BarrierOption : CallOrPut
{
    /// <summary>What the barrier does.</summary>
    public required Knock Knock { get; init; }

    /// <summary>In currency.</summary>
    public required double Barrier { get; init => field = Require.Amount(value); }

    private protected override bool Observes => true;

    private bool KnocksIn => Knock is Knock.DownAndIn or Knock.UpAndIn;

    private int Direction => Knock is Knock.UpAndIn or Knock.UpAndOut ? 1 : -1;

    /// <inheritdoc/>
    public override IReadOnlyList<string> StateNames() => ["barrier_reached"];

    /// <inheritdoc/>
    public override double? PayoffAtStart(double level) =>
        Direction * (level - Barrier) >= 0 == KnocksIn ? base.PayoffAtStart(level) : null;

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today)
    {
        Pay(today.Level, today.Payoff);
        (float barrier, float direction, bool knocksIn) = ((float)Barrier, Direction, KnocksIn);
        Span<Vector<float>> level = today.Level.Vectors(), reached = today.State.Vectors(0);
        Span<Vector<float>> payoff = today.Payoff.Vectors(), active = today.Active.Vectors();
        for (int v = 0; v < level.Length; v++)
        {
            Vector<float> watched = today.Date == 0 ? new Vector<float>((float)today.StruckLevel) : level[v];
            reached[v] = Vector.ConditionalSelect((direction * (barrier - watched)).AboveZero(), reached[v], Vector<float>.One);
            payoff[v] *= knocksIn ? reached[v] : active[v] = 1f - reached[v];
        }
    }
}
