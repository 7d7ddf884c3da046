using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>How the holder of a <see cref="Gmwb"/> or a <see cref="Glwb"/> withdraws.</summary>
public enum Withdrawals
{
    /// <summary>Whichever of the withdrawals that are open makes the contract worth most.</summary>
    Optimal,

    /// <summary>The contractual amount on every date.</summary>
    Static,
}

/// <summary>
/// A guaranteed minimum withdrawal benefit: withdrawals return the premium, whatever the account does. Maturity pays the larger of
/// the account and the remaining guarantee after penalty. Death pays the larger of the two without penalty, at its period's end.
/// </summary>
public sealed record Gmwb : WithdrawalContract
{
    /// <summary>The contractual withdrawal per year, as a share of the premium. The maturity is its inverse.</summary>
    [Usual(Quantity.PerYear, Below = 1)]
    public required double WithdrawalRate { get; init => field = Require.Decimal(value, 0.01, 1); }

    /// <summary>How the holder withdraws.</summary>
    public Withdrawals Withdrawals { get; init; }

    /// <summary>
    /// The static holders who leave, after the date's withdrawal, for the rest of the account less the penalty.
    /// </summary>
    public Lapses? Lapse { get; init; }

    /// <summary>The contractual withdrawal on one date, in currency.</summary>
    internal double Amount => Premium * WithdrawalRate / DatesPerYear;

    internal double[] Times() => TimeGrid.Periodic(1 / WithdrawalRate, DatesPerYear);

    private protected override ControlModel Build(Deal deal, ControlSettings settings)
    {
        const int MostOptimalDates = 160;
        double[] times = Times();
        AccountProblem.RefuseLapses(Lapse);
        if (Withdrawals == Withdrawals.Optimal)
        {
            AccountProblem.RequireSimulated(deal, "Set contract.withdrawals = \"static\", or simulate the market.");
            if (times.Length - 1 > MostOptimalDates)
            {
                throw new InvalidInputException(
                    "contract.dates_per_year",
                    $"gives {times.Length - 1} dates. The work of optimal withdrawals grows with their cube, "
                    + $"and the limit is {MostOptimalDates}.");
            }
        }

        return new Model(this, deal, settings, times);
    }

    /// <summary>The mode counts the contractual amounts that have been taken, and a choice is how many more to take.</summary>
    private readonly struct Terms(Gmwb contract, int dates) : IAccountRules
    {
        private readonly double amount = contract.Amount;
        private readonly double penalty = contract.Penalty;

        // By mode.
        private readonly double[] remaining =
            [.. Enumerable.Range(0, dates).Select(taken => contract.Premium - (taken * contract.Amount)), 0];

        public bool IsStatic { get; } = contract.Withdrawals == Withdrawals.Static;

        public double Remaining(int mode) => remaining[mode];

        /// <summary>About the account at which the value bends.</summary>
        public double Size(int mode) => (0.7 * remaining[mode]) + amount;

        public int Choices(int date, int mode) => date == 0 || IsStatic ? 1 : remaining.Length - mode;

        public double Withdraw(int date, ref int mode, int choice, double account)
        {
            double before = remaining[mode];
            mode += IsStatic && date > 0 ? Math.Min(1, remaining.Length - 1 - mode) : choice;
            return before - remaining[mode];
        }

        public double Pays(int date, int mode, double withdrawal) => IAccountRules.AfterPenalty(withdrawal, amount, penalty);

        public double Rescale(int date, int choice, ref double account) => 1;

        // The last period may be short, and its contractual amount with it.
        public double Terminal(int mode, double account) =>
            double.MaxNative(account, IAccountRules.AfterPenalty(remaining[mode], remaining[^2], penalty));

        public double DeathBenefit(int mode, double account) => double.MaxNative(account, remaining[mode]);

        public (double Input, double Scale) Describe(int mode, double account, double truncation) =>
            IAccountRules.AsShare(account, Size(mode), truncation);
    }

    private sealed class Model : AccountModel<Terms>
    {
        public Model(Gmwb contract, Deal deal, ControlSettings settings, double[] times)
            : base(contract.AccountOn(times, deal), new Terms(contract, times.Length - 1), deal, settings)
        {
            Layout = LayoutOf("amounts_taken", times.Length, "guarantee") with
            {
                Foresight = Rules.IsStatic ? Foresight.Needless : Foresight.Grid,
            };
            ValueEmptyAccount();
        }

        public override ControlLayout Layout { get; }

        public override bool Reaches(int date, int mode) => !(Rules.IsStatic || date == 0) || mode == date;

        /// <summary>Each path has its own taste for withdrawing, so that every mode is visited on every date.</summary>
        public override int Randomise(State state, double uniform, double habit, Span<double> shares) =>
            uniform > habit ? 0 : uniform > 0.3 * habit ? 1 : (int)(uniform / (0.3 * habit) * Choices(state));

        protected override double Guarantee(int mode) => Rules.Remaining(mode);

        protected override double SampleAccount(int mode, double uniform) => SampleByShare(Rules.Size(mode), uniform);
    }
}
