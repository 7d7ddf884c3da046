using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// The contract of Shen and Weng, section 4. On each date the holder withdraws nothing, the guaranteed amount, or the whole
/// account. The guaranteed amount depends on the date of the first withdrawal. Maturity and death pay the account.
/// </summary>
public sealed record DeferredWithdrawal : WithdrawalContract
{
    /// <summary>In years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>
    /// The share of the premium that is guaranteed per date, by the index of the first withdrawal's date: one for each date
    /// before maturity. Index 0 applies until the first withdrawal, and to that withdrawal itself.
    /// </summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public required IReadOnlyList<double> GuaranteedRates { get; init => field = [.. value.Select(rate => Require.Decimal(rate, 0, 1))]; }

    private protected override ControlModel Build(Deal deal, ControlSettings settings) => new Model(this, deal, settings);

    private sealed class Model : AccountModel
    {
        private const int Nothing = 0, Guaranteed = 1, Everything = 2;

        private static readonly Dictionary<string, StateSampling> Rules = new()
        {
            ["cr0"] = StateSampling.Forward,
            ["cr1"] = StateSampling.Forward,
            ["cr2"] = StateSampling.Forward,
            ["uniform"] = StateSampling.Backward,
        };

        private readonly DeferredWithdrawal contract;
        private readonly double[] amounts;
        private readonly string? rule;

        public Model(DeferredWithdrawal contract, Deal deal, ControlSettings settings)
            : base(contract, deal, settings, TimeGrid.Periodic(contract.Maturity, contract.DatesPerYear))
        {
            (this.contract, rule, amounts) = (contract, settings.Randomisation, [.. contract.GuaranteedRates.Select(rate => rate * contract.Premium)]);
            if (amounts.Length != Times.Length - 1)
            {
                throw new InvalidInputException(
                    "contract.guaranteed_rates", $"lists {amounts.Length} rates, but needs {Times.Length - 1}: one for each date before maturity.");
            }

            Layout = LayoutOf("first_withdrawal", amounts.Length) with { Randomisations = Rules };
            ValueEmptyAccount();
        }

        public override ControlLayout Layout { get; }

        public override int Choices(State state) => state.Date == 0 ? 1 : 3;

        public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
        {
            double withdrawal = Withdrawal(state, choice), reward = contract.Pays(withdrawal, amounts[state.Mode]);
            state[0] = Math.Max(state[0] - withdrawal, 0);
            state.Mode = state.Mode == 0 && choice != Nothing ? state.Date : state.Mode;
            return reward;
        }

        public override double Terminal(State state) => state[0];

        public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures) =>
            (figures[0], figures[1]) = (Withdrawal(state, choice), state[0]);

        public override bool Reaches(int date, int mode) => mode <= date;

        public override double Describe(State state, Span<double> inputs)
        {
            state.CopyTo(inputs)[0] = Math.Min(state[0], Truncation) / contract.Premium;
            return Math.Max(1, state[0] / Truncation);
        }

        /// <summary>The rules of the paper's section 5.2; by default, a first withdrawal on a uniformly drawn date.</summary>
        public override int Randomise(State state, double uniform, double habit, Span<double> shares) => rule switch
        {
            "cr0" => Guaranteed,
            "cr1" => (int)(3 * uniform),
            "cr2" => (int)(2 * uniform),
            _ => state.Mode > 0 ? (int)(2 * uniform) : state.Date > habit * amounts.Length ? Guaranteed : Nothing,
        };

        protected override double DeathBenefit(State state) => state[0];

        /// <summary>The paper's accounts are uniform. By default they crowd below the premium, where decisions are made.</summary>
        protected override double SampleAccount(int mode, double uniform)
        {
            double centre = Math.Min(0.95 * contract.Premium, Truncation / 2), side = (2 * uniform) - 1;
            double near = Math.Min(0.4 * centre, Truncation - centre), far = (side < 0 ? centre : Truncation - centre) - near;
            return rule == "uniform" ? uniform * Truncation : centre + (near * side) + (far * Math.Pow(side, 15));
        }

        private double Withdrawal(State state, int choice) => choice switch { Guaranteed => amounts[state.Mode], Everything => state[0], _ => 0 };
    }
}
