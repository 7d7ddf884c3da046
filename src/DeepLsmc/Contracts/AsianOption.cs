using System.Numerics;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>A call or a put on the arithmetic mean of one asset's price on the dates. Early exercise pays on the mean so far.</summary>
public sealed record AsianOption : CallOrPut
{
    /// <summary>Whether the price at time 0 is one of those averaged. It is if the dates list time 0.</summary>
    public bool AverageIncludesStart { get; init; }

    // Between two fixings the payoff stands still, so there is no reason to wait for less than a period.
    internal override bool StopsAnyTime => false;

    private protected override bool Observes => true;

    private int FixingsAtStart => AverageIncludesStart || Dates is { IncludesStart: true } ? 1 : 0;

    /// <inheritdoc/>
    public override IReadOnlyList<string> StateNames() => ["average"];

    /// <inheritdoc/>
    public override double? PayoffAtStart(double level) => FixingsAtStart > 0 ? base.PayoffAtStart(level) : null;

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today)
    {
        int taken = today.Date + FixingsAtStart, left = today.Times.Count - 1 - today.Date;
        float strike = (float)Strike, newest = 1f / Math.Max(taken, 1), ahead = (float)left / (taken + left);
        Span<Vector<float>> level = today.Level.Vectors(), average = today.State.Vectors(0), amount = today.Payoff.Vectors();
        for (int v = 0; v < level.Length; v++)
        {
            Vector<float> fixing = today.Date == 0 ? new Vector<float>((float)today.StruckLevel) : level[v];
            average[v] += newest * ((fixing / strike) - average[v]);
            amount[v] = strike * average[v];

            // The final mean if the price stood still.
            level[v] = amount[v] + (ahead * (level[v] - amount[v]));
        }

        // Σ(k/n)² over the k ≤ left fixings that each period still moves, per period.
        today.VarianceShare = (left + 1.0) * ((2 * left) + 1) / (6.0 * (taken + left) * (taken + left));
        Pay(today.Payoff, today.Payoff);
    }
}
