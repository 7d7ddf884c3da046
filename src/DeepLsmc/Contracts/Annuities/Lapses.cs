using System.Runtime.CompilerServices;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// A lapse table. Over a period h the share 1 − (1 − min(1, rate × multiplier))^h of the holders leaves, for the fund less the
/// charge.
/// </summary>
public sealed record Lapses
{
    /// <summary>The share that lapses in a year, by policy year from issue. The last goes on.</summary>
    public required IReadOnlyList<double> Rates
    {
        get;
        init => field = value.Count > 0 ? Shares(value) : throw Require.Refuse(nameof(Rates), "must list at least one rate.");
    }

    /// <summary>
    /// A formula that scales the rates, in fund, base (the living benefit's), death_base, t (years from today) and short_rate.
    /// </summary>
    [FormulaText]
    public string? Multiplier { get; init => field = FormulaContract.Parsed(value); }

    internal Formula? Formula => Multiplier is null ? null : new Formula(AccountProgram.MultiplierKey, Multiplier);

    internal static double[] Shares(IReadOnlyList<double> shares, [CallerMemberName] string name = "") =>
        [.. shares.Select(share => Require.Decimal(share, 0, 1, name))];
}
