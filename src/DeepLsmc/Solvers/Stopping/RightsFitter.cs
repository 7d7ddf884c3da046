using DeepLsmc.Estimators;
using DeepLsmc.Features;

namespace DeepLsmc.Solvers;

/// <summary>A run of fits for the holder, and one for the issuer if there is one. Each warms its own next fit.</summary>
internal sealed class RightsFitter(IFitter holder, IFitter? issuer) : IFitter, IWarmFitter
{
    public IFitter Of(Party party) => party == Party.Holder ? holder : issuer!;

    public FittedFunction Fit(Sample sample) => holder.Fit(sample);

    public Weights ExportState() => new Weights()
        .Include("holder.", (holder as IWarmFitter)?.ExportState())
        .Include("issuer.", (issuer as IWarmFitter)?.ExportState());

    public void RestoreState(Weights state)
    {
        (holder as IWarmFitter)?.RestoreState(state.Under("holder."));
        (issuer as IWarmFitter)?.RestoreState(state.Under("issuer."));
    }

    public void Dispose()
    {
        holder.Dispose();
        issuer?.Dispose();
    }
}
