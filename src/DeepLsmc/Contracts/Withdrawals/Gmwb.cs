using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>How the holder of a <see cref="Gmwb"/> withdraws.</summary>
public enum Withdrawals
{
    /// <summary>Whichever multiple of the contractual amount, or all that is left, makes the contract worth most.</summary>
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

    private protected override ControlModel Build(Deal deal, ControlSettings settings) => new Model(this, deal, settings);

    /// <summary>The mode counts the contractual amounts that have been taken, and a choice is how many more to take.</summary>
    private sealed class Model : AccountModel
    {
        private const int MostOptimalDates = 160;

        private readonly Gmwb contract;
        private readonly bool fixedPlan;
        private readonly double amount;

        // By mode.
        private readonly double[] remaining;

        public Model(Gmwb contract, Deal deal, ControlSettings settings)
            : base(contract, deal, settings, TimeGrid.Periodic(1 / contract.WithdrawalRate, contract.DatesPerYear))
        {
            (this.contract, fixedPlan) = (contract, contract.Withdrawals == Withdrawals.Static);
            if (!fixedPlan && Times.Length - 1 > MostOptimalDates)
            {
                throw new InvalidInputException(
                    "contract.dates_per_year",
                    $"gives {Times.Length - 1} dates. The work of optimal withdrawals grows with their cube, and the limit is {MostOptimalDates}.");
            }

            amount = contract.Premium * contract.WithdrawalRate / contract.DatesPerYear;
            remaining = [.. Times.Select((_, taken) => taken < Times.Length - 1 ? contract.Premium - (taken * amount) : 0)];
            Layout = LayoutOf("amounts_taken", Times.Length, "guarantee") with { Foresight = fixedPlan ? Foresight.Needless : Foresight.Grid };
            ValueEmptyAccount();
        }

        public override ControlLayout Layout { get; }

        public override int Choices(State state) => state.Date == 0 || fixedPlan ? 1 : remaining.Length - state.Mode;

        public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
        {
            double withdrawal = Withdrawal(state, choice);
            state.Mode += Taken(state, choice);
            state[0] = Math.Max(state[0] - withdrawal, 0);
            return contract.Pays(withdrawal, amount);
        }

        // The last period may be short, and its contractual amount with it.
        public override double Terminal(State state) => Math.Max(state[0], contract.Pays(remaining[state.Mode], remaining[^2]));

        public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures) =>
            (figures[0], figures[1], figures[2]) = (Withdrawal(state, choice), state[0], remaining[state.Mode]);

        public override bool Reaches(int date, int mode) => fixedPlan || date == 0 ? mode == date : true;

        /// <summary>The account's share of the contract's size, which puts the payoff's kink near the middle in every mode.</summary>
        public override double Describe(State state, Span<double> inputs)
        {
            double account = Math.Min(state[0], Truncation), size = Size(state.Mode);
            state.CopyTo(inputs)[0] = account / (account + size);
            return state[0] + size;
        }

        /// <summary>Each path has its own taste for withdrawing, so that every mode is visited on every date.</summary>
        public override int Randomise(State state, double uniform, double habit, Span<double> shares) =>
            uniform > habit ? 0 : uniform > 0.3 * habit ? 1 : (int)(uniform / (0.3 * habit) * Choices(state));

        protected override double DeathBenefit(State state) => Math.Max(state[0], remaining[state.Mode]);

        protected override double SampleAccount(int mode, double uniform)
        {
            // A few accounts are empty, as many paths' are.
            double share = Math.Max(0, (1.02 * uniform) - 0.02) * Truncation / (Truncation + Size(mode));
            return Size(mode) * share / (1 - share);
        }

        private double Size(int mode) => (0.7 * remaining[mode]) + amount;

        private int Taken(State state, int choice) => fixedPlan && state.Date > 0 ? Math.Min(1, remaining.Length - 1 - state.Mode) : choice;

        private double Withdrawal(State state, int choice) => remaining[state.Mode] - remaining[state.Mode + Taken(state, choice)];
    }
}
