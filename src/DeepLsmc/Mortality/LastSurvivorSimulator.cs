using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>The chance on each path that either of two independent lives is alive. Each random force keeps its own row.</summary>
internal sealed class LastSurvivorSimulator(MortalitySimulator first, MortalitySimulator second)
    : MortalitySimulator(first.Force.Count + second.Force.Count)
{
    public override void Start(Draw draw)
    {
        first.Start(draw);
        second.Start(draw.Twin());
        Join();
    }

    public override void Advance(int toDate)
    {
        first.Advance(toDate);
        second.Advance(toDate);
        Join();
    }

    private void Join()
    {
        Span<float> either = Survival, one = first.Survival, other = second.Survival;
        for (int path = 0; path < either.Length; path++)
            either[path] = (float)MortalityModel.Either(one[path], other[path]);
        for (int row = 0; row < Force.Count; row++)
        {
            (MortalitySimulator life, int own) = row < first.Force.Count ? (first, row) : (second, row - first.Force.Count);
            life.Force[own].CopyTo(Force[row]);
            life.Shock[own].CopyTo(Shock[row]);
        }
    }
}
