namespace DeepLsmc.Problems;

/// <summary>What a <see cref="StoppingContract"/> has beside a payoff and a death benefit.</summary>
[Flags]
public enum Provisions
{
    /// <summary>The holder may stop wherever the payoff is positive, and nothing else happens.</summary>
    None = 0,

    /// <summary>It writes <see cref="ContractDate.Coupon"/>.</summary>
    Coupons = 1,

    /// <summary>It writes <see cref="ContractDate.HolderOpen"/>, and the payoff may be negative.</summary>
    HolderWindows = 2,

    /// <summary>It writes <see cref="ContractDate.IssuerOpen"/> and <see cref="ContractDate.IssuerPayoff"/>.</summary>
    Issuer = 4,

    /// <summary>It writes <see cref="ContractDate.LapseShare"/> and <see cref="ContractDate.LapsePayoff"/>.</summary>
    Lapses = 8,
}
