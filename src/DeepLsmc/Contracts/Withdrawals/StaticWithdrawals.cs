using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A <see cref="Gmwb"/> or a <see cref="Glwb"/> whose holder has no choice, as a contract that nobody may stop.
/// </summary>
/// <param name="Terms">As they were given.</param>
/// <param name="Lifetime">That of a <see cref="Glwb"/>.</param>
internal sealed record StaticWithdrawals(Contract Terms, Lifetime? Lifetime) : StoppingContract, IFeeContract
{
    public double Premium => ((IFeeContract)Terms).Premium;

    internal override Contract Stated => Terms;

    internal override bool HoldsFund => true;

    internal override bool DrawsUnits => true;

    internal override bool StrikeMoves => Terms is Glwb;

    internal Lapses? Lapse => Terms is Glwb glwb ? glwb.Lapse : ((Gmwb)Terms).Lapse;

    public Contract WithFee(double fee) => this with { Terms = ((IFeeContract)Terms).WithFee(fee) };

    public override IReadOnlyList<double> Schedule(Market market) => Times();

    public override bool CanStopEarly() => false;

    public override double ReferenceAmount() => Terms is Glwb glwb ? glwb.Base ?? glwb.Premium : Premium;

    public override double Units(double struckLevel, double time) =>
        Premium / struckLevel * Math.Exp(-(Terms is Glwb glwb ? glwb.Fee : ((Gmwb)Terms).Fee) * time);

    public override Provisions Provides() => Provisions.Coupons | (Lapse is null ? Provisions.None : Provisions.Lapses);

    public override void Evaluate(ContractDate today) => today.EvaluatorOf(this)!.Evaluate();

    internal double[] Times() => Lifetime?.Times ?? ((Gmwb)Terms).Times();

    internal override ContractProgram ProgramIn(Setting setting, MortalityModel? life) =>
        new WithdrawalProgram(this, setting, life);

    internal override MortalitySimulator Follow(MortalityModel life, double[] dates) =>
        Lifetime is null ? base.Follow(life, dates) : new CertainMortalitySimulator(Lifetime.Survival);
}
