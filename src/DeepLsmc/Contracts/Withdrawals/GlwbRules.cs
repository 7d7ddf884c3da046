using System.Runtime.CompilerServices;

namespace DeepLsmc.Contracts;

/// <summary>
/// The terms of a <see cref="Glwb"/> at today's base. Where the base grows by a factor g,
/// V(account, g·base) = g·V(account/g, base).
/// Withdrawing, waiting and surrender are the only actions that can be best (Azimzadeh and Forsyth).
/// </summary>
internal readonly struct GlwbRules : IAccountRules
{
    private const int Withdrawing = 0;
    private const int Waiting = 1;
    private const int Surrendering = 2;

    private readonly double amount;
    private readonly bool chooses;
    private readonly Anniversary[] dates;

    public GlwbRules(Glwb contract, Lifetime lifetime)
    {
        Base = contract.Base ?? contract.Premium;
        amount = contract.WithdrawalRate * Base;
        chooses = contract.Withdrawals == Withdrawals.Optimal;
        double inverseBase = 1 / Base;
        dates =
        [
            new Anniversary(FirstAction: Waiting, Bonus: 1, Ratchet: 0, Charge: 0),
            .. Enumerable.Range(lifetime.PolicyYears + 1, lifetime.Times.Length - 1).Select(year => new Anniversary(
                FirstAction: year < contract.FirstWithdrawal ? Waiting : Withdrawing,
                Bonus: 1 + contract.Bonus,
                Ratchet: contract.RatchetYears > 0 && year % contract.RatchetYears == 0 ? inverseBase : 0,
                Charge: contract.SurrenderCharges.ElementAtOrDefault(year - 1))),
        ];
    }

    public static bool Rescales => true;

    public double Base { get; }

    /// <summary>About the account at which the value bends.</summary>
    public double Size => 0.7 * Base;

    /// <summary>A choice that keeps the contract in force.</summary>
    public static int Staying(bool waits) => waits ? Waiting : Withdrawing;

    public int Choices(int date, int mode) => chooses && date > 0 ? 3 : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Withdraw(int date, ref int mode, int choice, double account) => (dates[date].FirstAction + choice) switch
    {
        Withdrawing => amount,
        Waiting => 0,
        _ => double.MaxNative(account, amount),
    };

    public double Pays(int date, int mode, double withdrawal) =>
        IAccountRules.AfterPenalty(withdrawal, amount, dates[date].Charge);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rescale(int date, int choice, ref double account)
    {
        ref readonly Anniversary today = ref dates[date];
        int action = today.FirstAction + choice;
        double growth = double.MaxNative(action == Waiting ? today.Bonus : 1, today.Ratchet * account);
        account /= growth;
        return action == Surrendering ? 0 : growth;
    }

    public double Terminal(int mode, double account) => account;

    public double DeathBenefit(int mode, double account) => account;

    public (double Input, double Scale) Describe(int mode, double account, double truncation) =>
        IAccountRules.AsShare(account, Size, truncation);

    /// <param name="FirstAction">That of choice 0.</param>
    /// <param name="Bonus">The factor by which waiting raises the base.</param>
    /// <param name="Ratchet">One over the base if it ratchets, and otherwise 0.</param>
    /// <param name="Charge">On surrender.</param>
    private readonly record struct Anniversary(int FirstAction, double Bonus, double Ratchet, double Charge);
}
