using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Examples;

/// <summary>
/// A four-year deposit of 100 that pays 2 a year, and a bonus of a fifth of the price's excess over 100. Each year 5% of the
/// savers leave for 97, and the bank may then repay the rest at 104.
/// </summary>
public sealed record CallableDeposit : StoppingContract
{
    public override IReadOnlyList<double> Schedule(Market market) => [0, 1, 2, 3, 4];

    public override bool CanStopEarly() => true;

    public override double ReferenceAmount() => 100;

    // With HolderWindows the holder may stop only where HolderOpen is set, which here is nowhere.
    public override Provisions Provides() =>
        Provisions.Coupons | Provisions.HolderWindows | Provisions.Issuer | Provisions.Lapses;

    public override IReadOnlyList<string> FlowNames() => ["bonus"];

    public override void Evaluate(ContractDate today)
    {
        if (today.Date == 0)
            return;
        today.Coupon.Fill(2);
        for (int path = 0; path < today.Payoff.Length; path++)
            today.Flows[0][path] = Math.Max(today.Prices[0][path] - 100, 0) / 5;
        if (today.IsMaturity)
        {
            today.Payoff.Fill(100);
            return;
        }

        today.LapseShare.Fill(0.05f);
        today.LapsePayoff.Fill(97);
        today.IssuerOpen.Fill(1);
        today.IssuerPayoff.Fill(104);
    }
}
