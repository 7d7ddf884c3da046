using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A <see cref="Gmwb"/> with static withdrawals, as coupons that nobody may stop. In this form the stopping solver hedges it, and
/// the price that the hedge reads is the account after the date's withdrawal.
/// </summary>
internal sealed record StaticGmwb(Gmwb Terms) : StoppingContract, IFeeContract
{
    public double Premium => Terms.Premium;

    internal override Contract Stated => Terms;

    internal override Rights Rights => Rights.Holder;

    public Contract WithFee(double fee) => new StaticGmwb(Terms with { Fee = fee });

    public override IReadOnlyList<double> Schedule(Market market) => Terms.Times();

    public override bool CanStopEarly() => false;

    public override double ReferenceAmount() => Premium;

    public override Exposure ExposureTo(int assets) => assets == 1
        ? Exposure.Of((market, struck) => new DrawnAccount(market, Premium / struck[0], Terms.Fee, Terms.Times(), Terms.Amount))
        : throw new InvalidInputException("contract.type", $"is a contract on one asset, but the market has {assets}.");

    public override void Evaluate(ContractDate today)
    {
        Span<float> account = today.Level;
        if (today.Date == 0)
            return;
        double remaining = Premium - ((today.Date - 1) * Terms.Amount);
        TensorPrimitives.Max(account, (float)remaining, today.DeathBenefit);
        if (today.IsMaturity)
        {
            today.DeathBenefit.CopyTo(today.Payoff);
            return;
        }

        today.Coupon.Fill((float)Terms.Amount);

        // The value bends where the account meets the remaining guarantee, so moneyness is measured against that.
        TensorPrimitives.Subtract(account, (float)Terms.Amount, account);
        TensorPrimitives.Multiply(account, (float)(Premium / (remaining - Terms.Amount)), account);
    }
}
