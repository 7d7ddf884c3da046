using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>The same survival probability, given by date, on every path.</summary>
internal sealed class CertainMortalitySimulator(IReadOnlyList<double> survival) : MortalitySimulator(stochastic: false)
{
    public override void Start(Draw draw) => Advance(0);

    public override void Advance(int toDate) => Survival.Fill((float)survival[toDate]);
}
