using System.Runtime.CompilerServices;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// The contract of Shen and Weng, section 4. On each date the holder withdraws nothing, the guaranteed amount, or the whole
/// account. The guaranteed amount depends on the date of the first withdrawal. Maturity and death pay the account.
/// </summary>
public sealed record DeferredWithdrawal : WithdrawalContract
{
    private const int Nothing = 0, Guaranteed = 1, Everything = 2;

    /// <summary>In years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>
    /// The share of the premium that is guaranteed per date, by the index of the first withdrawal's date: one for each date
    /// before maturity. Index 0 applies until the first withdrawal, and to that withdrawal itself.
    /// </summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public required IReadOnlyList<double> GuaranteedRates { get; init => field = [.. value.Select(rate => Require.Decimal(rate, 0, 1))]; }

    private protected override ControlModel Build(Deal deal, ControlSettings settings)
    {
        AccountProblem.RequireSimulated(deal, "Simulate the market.");
        double[] times = TimeGrid.Periodic(Maturity, DatesPerYear);
        return GuaranteedRates.Count == times.Length - 1
            ? new Model(this, deal, settings, times)
            : throw new InvalidInputException(
                "contract.guaranteed_rates",
                $"lists {GuaranteedRates.Count} rates, but needs {times.Length - 1}: one for each date before maturity.");
    }

    /// <summary>The mode is the date of the first withdrawal, or 0 before it.</summary>
    private readonly struct Terms(DeferredWithdrawal contract) : IAccountRules
    {
        private readonly double[] amounts = [.. contract.GuaranteedRates.Select(rate => rate * contract.Premium)];
        private readonly double premium = contract.Premium;
        private readonly double penalty = contract.Penalty;

        public int Choices(int date, int mode) => date == 0 ? 1 : 3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Withdraw(int date, ref int mode, int choice, double account)
        {
            double withdrawal = choice switch { Guaranteed => amounts[mode], Everything => account, _ => 0 };
            mode = mode == 0 && choice != Nothing ? date : mode;
            return withdrawal;
        }

        public double Pays(int date, int mode, double withdrawal) =>
            IAccountRules.AfterPenalty(withdrawal, amounts[mode], penalty);

        public double Rescale(int date, int choice, ref double account) => 1;

        public double Terminal(int mode, double account) => account;

        public double DeathBenefit(int mode, double account) => account;

        public (double Input, double Scale) Describe(int mode, double account, double truncation) =>
            (double.MinNative(account, truncation) / premium, double.MaxNative(1, account / truncation));
    }

    private sealed class Model : AccountModel<Terms>
    {
        private static readonly Dictionary<string, StateSampling> Randomisations = new()
        {
            ["cr0"] = StateSampling.Forward,
            ["cr1"] = StateSampling.Forward,
            ["cr2"] = StateSampling.Forward,
            ["uniform"] = StateSampling.Backward,
        };

        private readonly DeferredWithdrawal contract;
        private readonly string? rule;

        public Model(DeferredWithdrawal contract, Deal deal, ControlSettings settings, double[] times)
            : base(contract.AccountOn(times, deal), new Terms(contract), deal, settings)
        {
            this.contract = contract;
            rule = settings.Randomisation;
            Layout = LayoutOf("first_withdrawal", times.Length - 1) with { Randomisations = Randomisations };
            ValueEmptyAccount();
        }

        public override ControlLayout Layout { get; }

        public override bool Reaches(int date, int mode) => mode <= date;

        /// <summary>The rules of the paper's section 5.2; by default, a first withdrawal on a uniformly drawn date.</summary>
        public override int Randomise(State state, double uniform, double habit, Span<double> shares) => rule switch
        {
            "cr0" => Guaranteed,
            "cr1" => (int)(3 * uniform),
            "cr2" => (int)(2 * uniform),
            _ => state.Mode > 0 ? (int)(2 * uniform) : state.Date > habit * Layout.LastDate ? Guaranteed : Nothing,
        };

        /// <summary>The paper's accounts are uniform. By default they crowd below the premium, where decisions are made.</summary>
        protected override double SampleAccount(int mode, double uniform)
        {
            double centre = Math.Min(0.95 * contract.Premium, Truncation / 2), side = (2 * uniform) - 1;
            double near = Math.Min(0.4 * centre, Truncation - centre), far = (side < 0 ? centre : Truncation - centre) - near;
            return rule == "uniform" ? uniform * Truncation : centre + (near * side) + (far * Math.Pow(side, 15));
        }
    }
}
