namespace DeepLsmc.Problems;

/// <summary>The flows of a contract that holds a fund: value = fund + guarantee cost − fee income − charge income.</summary>
internal static class InsurerFlows
{
    /// <summary>What is paid beyond the fund.</summary>
    public const string GuaranteeCost = "guarantee_cost";

    /// <summary>The fee, and any dividends, as the fund follows the price alone.</summary>
    public const string FeeIncome = "fee_income";
    public const string ChargeIncome = "charge_income";
    public const string DeathBenefits = "death_benefits";

    /// <summary>Lapses included.</summary>
    public const string SurrenderBenefits = "surrender_benefits";
    public const string MaturityBenefits = "maturity_benefits";

    /// <summary>Only a withdrawal guarantee has it.</summary>
    public const string WithdrawalBenefits = "withdrawal_benefits";

    // The places in All.
    public const int CostLine = 0;
    public const int FeeLine = 1;
    public const int ChargeLine = 2;
    public const int DeathLine = 3;
    public const int SurrenderLine = 4;
    public const int MaturityLine = 5;

    /// <summary>Those that every such contract has. The first three explain the others.</summary>
    public static readonly string[] All =
        [GuaranteeCost, FeeIncome, ChargeIncome, DeathBenefits, SurrenderBenefits, MaturityBenefits];
}
