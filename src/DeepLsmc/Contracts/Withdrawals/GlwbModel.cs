using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>The dynamics of a <see cref="Glwb"/>. It has one mode, and its state is the account at today's base.</summary>
internal sealed class GlwbModel : AccountModel<GlwbRules>
{
    public GlwbModel(Glwb contract, Lifetime lifetime, Deal deal, ControlSettings settings)
        : base(AccountOf(contract, lifetime), new GlwbRules(contract, lifetime), deal, settings)
    {
        Layout = LayoutOf("mode", modes: 1, "base") with
        {
            Foresight = contract.Withdrawals == Withdrawals.Static ? Foresight.Needless : Foresight.Grid,
            Typical = Math.Max(contract.Fund ?? contract.Premium, Rules.Base),
            Notices = lifetime.Notice is { } notice ? [notice] : [],
        };
        ValueEmptyAccount();
    }

    public override ControlLayout Layout { get; }

    /// <summary>Each path has its own taste for waiting. None surrenders, which would leave nothing to learn.</summary>
    public override int Randomise(State state, double uniform, double habit, Span<double> shares) =>
        GlwbRules.Staying(waits: uniform < habit);

    protected override double Guarantee(int mode) => Rules.Base;

    protected override double SampleAccount(int mode, double uniform) => SampleByShare(Rules.Size, uniform);

    private static Account AccountOf(Glwb contract, Lifetime lifetime)
    {
        double fund = contract.Fund ?? contract.Premium;
        double size = Math.Max(fund, contract.Base ?? contract.Premium);
        return new Account(fund, size, contract.Fee, lifetime.Times, lifetime.Survival);
    }
}
