using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// A fit's errors change the scenarios' order. Each checked scenario lends its error to the ranks that it stands for, and the
/// figures are taken again. That needs no smooth density, which the losses lack where a payoff is flat.
/// </summary>
internal sealed class Reordering
{
    private const int Resamples = 32;
    private const int Bisections = 24;

    // The checks on each side of one that tell its signal from its noise.
    private const int Neighbours = 8;

    // This share of a second-order term stays in doubt.
    private const double Doubt = 0.5;

    private readonly LossTail tail;
    private readonly Range near;

    // By rank.
    private readonly double[] losses;

    // From the worst down, with each rank in one band.
    private readonly Stratum[] bands;
    private readonly Estimate[] measured;
    private readonly double[] errors;

    // The mean error near the quantile.
    private readonly double centre;

    /// <param name="tail">Of the fitted losses.</param>
    /// <param name="past">The checks past its quantile.</param>
    /// <param name="near">Those near it.</param>
    /// <param name="below">Those below them.</param>
    /// <param name="measured">The errors of all three, in that order.</param>
    public Reordering(LossTail tail, Stratum[] past, Stratum[] near, Stratum[] below, Estimate[] measured)
    {
        this.tail = tail;
        this.near = past.Length..(past.Length + near.Length);
        this.measured = measured;
        int top = near[0].To;
        Stratum Above(Stratum band) => band with { From = Math.Max(band.From, top), To = Math.Max(band.To, top) };
        bands = [.. past.Select(Above), .. near, .. below];
        centre = near.Zip(measured[this.near], (band, error) => band.Weight * error.Value).Sum();
        errors = [.. measured.Select((_, check) => WithoutNoise(check))];

        // These bands are too wide to share an error, so each takes its check's whole loss.
        losses = [.. tail.Losses];
        foreach (Stratum band in below)
            losses.AsSpan(band.From..band.To).Fill(losses[band.Rank]);
    }

    /// <summary>The mean square about a centre, net of the inner paths' noise.</summary>
    public static double NetSquare(Estimate[] errors, double centre) =>
        Math.Max(0, errors.Average(error => Math.Pow(error.Value - centre, 2) - Math.Pow(error.StandardError, 2)));

    /// <summary>
    /// What the errors add to the quantile. Its variance has three parts: the inner paths' noise; a bootstrap, in which a check
    /// may take a neighbour's error; and misplaced scenarios that no check met. By those, errors of spread s move it by about s²
    /// over the losses' scale, and by s at most.
    /// </summary>
    public Estimate QuantileShift()
    {
        double quantile = Quantile(errors);
        double noise = bands[near].Zip(measured[near], (band, error) => Math.Pow(band.Weight * error.StandardError, 2)).Sum();
        var random = new Random(0);
        double[] Resample() =>
            [.. errors.Select((_, check) => errors[Math.Clamp(check + random.Next(-1, 2), 0, errors.Length - 1)])];
        double sampling = Enumerable.Range(0, Resamples).Average(_ => Math.Pow(Quantile(Resample()) - quantile, 2));
        double spread = Math.Sqrt(NetSquare(measured[near], centre));
        double unseen = spread < tail.Scale ? spread * spread / tail.Scale : spread;
        return new Estimate(quantile - tail.ValueAtRisk.Value, Math.Sqrt(noise + sampling + Math.Pow(Doubt * unseen, 2)));
    }

    /// <summary>By how much the losses that enter the tail exceed those that leave it, as a mean over the tail.</summary>
    public Estimate ShortfallGain()
    {
        double quantile = Quantile(errors);
        int firstBeyond = losses.Length - tail.Beyond;
        double sum = 0;
        foreach ((Stratum band, double error) in bands.Zip(errors))
        {
            for (int rank = band.From; rank < band.To; rank++)
            {
                double excess = losses[rank] + error - quantile;
                sum += Math.Max(0, rank < firstBeyond ? excess : -excess);
            }
        }

        return new Estimate(sum / tail.Beyond, Doubt * sum / tail.Beyond);
    }

    /// <summary>Noise would reorder the scenarios too, so the errors are shrunk to their spread without it.</summary>
    private double WithoutNoise(int check)
    {
        Estimate[] around = measured[Math.Max(0, check - Neighbours)..Math.Min(measured.Length, check + Neighbours + 1)];
        double square = around.Average(error => Math.Pow(error.Value - centre, 2));
        return square > 0 ? double.Lerp(centre, measured[check].Value, Math.Sqrt(NetSquare(around, centre) / square)) : centre;
    }

    private double Quantile(double[] lent)
    {
        double low = tail.ValueAtRisk.Value + lent.Min();
        double high = tail.ValueAtRisk.Value + lent.Max();
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (low + high) / 2;
            int beyond = 0;
            foreach ((Stratum band, double error) in bands.Zip(lent))
            {
                int place = losses.AsSpan(band.From..band.To).BinarySearch(middle - error);
                beyond += band.To - band.From - (place < 0 ? ~place : place);
            }

            (low, high) = beyond > tail.Beyond ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }
}
