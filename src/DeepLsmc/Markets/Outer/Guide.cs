using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Leads a pricing model along scenarios of another law. The model makes each period's steps, and the guide then overwrites its
/// state, so all that it derives from the state, such as a bond or an expected variance, stays the pricing model's.
/// </summary>
internal abstract class Guide
{
    public abstract void Start(Draw draw);

    /// <summary>Overwrites the state that the follower has reached. False if the scenarios say nothing of that date.</summary>
    public abstract bool Steer(ComposedSimulator follower, int date);
}

/// <summary>Scenarios from a market of the follower's type, on the same random numbers.</summary>
internal sealed class SimulatedGuide(ComposedSimulator real, double horizon) : Guide
{
    public override void Start(Draw draw) => real.Start(draw);

    public override bool Steer(ComposedSimulator follower, int date)
    {
        if (follower.Grid.Dates[date] > horizon + TimeGrid.Tolerance)
            return false;
        real.Advance(date);
        real.Prices.CopyTo(follower.Prices);
        real.Returns.CopyTo(follower.Returns);
        real.QuadraticVariations.CopyTo(follower.QuadraticVariations);
        if (follower.JumpTotals.Count > 0)
            real.JumpTotals.CopyTo(follower.JumpTotals);
        if (follower.ShortRate.Count > 0)
            follower.TakeRates(real.ShortRate[0], real.Discount);
        if (date < follower.Grid.Dates.Count - 1)
            follower.Diffusion.TakeState(real.Diffusion, date);
        return true;
    }
}
