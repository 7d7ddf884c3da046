using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Walks;

/// <summary>A contract in C# as a program, whose payments are the rows that it wrote on each date.</summary>
internal sealed class RecordedProgram(StoppingContract contract, double[] times, Setting setting)
    : ContractProgram(times, setting, life: null)
{
    protected override object Shape => (contract.Provides(), contract.CanStopEarly(), string.Join('\0', contract.FlowNames()));

    protected override void Write(ProgramDate date)
    {
        void Pay(string flow, Occasion occasion, string row) => date.Pay(flow, occasion, date.Builder.Input(row));
        Provisions provisions = contract.Provides();
        foreach (string name in contract.FlowNames())
            Pay(name, Occasion.Survival, ContractDate.FlowRow(name));
        if (provisions.HasFlag(Provisions.Coupons))
            Pay("coupon", Occasion.Survival, nameof(ContractDate.Coupon));
        Pay("death", Occasion.Death, nameof(ContractDate.DeathBenefit));
        if (provisions.HasFlag(Provisions.Lapses))
        {
            Value share = date.Builder.Input(nameof(ContractDate.LapseShare));
            date.LapseShare = share.Unless(date.IsStart);
            Pay("lapse", Occasion.Lapse, nameof(ContractDate.LapsePayoff));
        }

        if (contract.CanStopEarly())
            Pay("holder", Occasion.Holder, nameof(ContractDate.Payoff));
        if (provisions.HasFlag(Provisions.Issuer))
            Pay("issuer", Occasion.Issuer, nameof(ContractDate.IssuerPayoff));
        Pay("final", Occasion.Maturity, nameof(ContractDate.Payoff));
    }
}
