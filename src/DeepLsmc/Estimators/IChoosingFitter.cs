using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Observations that are written on demand, as for <see cref="Sample.Collect"/>.</summary>
/// <param name="Blocks">The number of blocks.</param>
/// <param name="Keep">Writes one row, which is positive where a column is an observation.</param>
/// <param name="Write">Writes the inputs and then the response.</param>
internal sealed record Observations(int Blocks, BlockWriter Keep, BlockWriter Write)
{
    public static Observations Of(Sample sample) => new(
        Rows.BlocksFor(sample.Count),
        (block, keep) =>
        {
            keep[0].Clear();
            keep[0][..Math.Min(Rows.Width, sample.Count - (block * Rows.Width))].Fill(1);
        },
        (block, rows) => sample.Load(0, block, rows));
}

/// <summary>A run of fits that learns from a few of the observations, and so spares the copy of the others.</summary>
internal interface IChoosingFitter : IFitter
{
    /// <summary>Has every block written at least once. Null if there is no observation.</summary>
    FittedFunction? Fit(Observations observations);
}
