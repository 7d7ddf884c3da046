namespace DeepLsmc.Contracts;

/// <summary>A benefit of a <see cref="VariableAnnuity"/>. It pays the larger of the fund and its base.</summary>
public sealed record Benefit
{
    /// <summary>Pays the fund alone.</summary>
    public static readonly Benefit None = new() { Base = 0 };

    /// <summary>The base today, in currency. By default it is the contract's guarantee, or else its premium.</summary>
    public double? Base { get; init => field = value is { } given ? Require.AmountOrZero(given) : null; }

    /// <summary>On each anniversary the base grows by the factor 1 + this.</summary>
    [Usual(Quantity.PerYear, Below = 0.15)]
    public double RollUp { get; init => field = Require.Decimal(value, 0, 0.25); }

    /// <summary>The base then rises to the fund, if the policy's age is a multiple of this. 0 means never.</summary>
    public int RatchetYears { get; init => field = Require.Count(value, 0, 120); }
}

/// <summary>A <see cref="Benefit"/> with its defaults filled in.</summary>
internal readonly record struct BaseTerms(double Start, double RollUp, int RatchetYears)
{
    public bool Ratchets => RatchetYears > 0;

    /// <summary>Whether the base is ever above 0.</summary>
    public bool Pays => Start > 0 || Ratchets;

    public bool Moves => Ratchets || (Start > 0 && RollUp > 0);

    public static BaseTerms Of(Benefit? benefit, double guarantee) =>
        new(benefit?.Base ?? guarantee, benefit?.RollUp ?? 0, benefit?.RatchetYears ?? 0);
}
