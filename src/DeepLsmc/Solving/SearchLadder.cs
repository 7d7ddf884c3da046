using System.Globalization;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>
/// Values of an unknown at growing distances from its start, out to the ends of its legal range. Only the setters know that
/// range, so it is found by trying them. Nothing is simulated.
/// </summary>
internal sealed class SearchLadder
{
    private const double ScaleAtZero = 0.1;
    private const int Halvings = 48;

    // In units of the start.
    private static readonly double[] Distances = [0.05, 0.15, 0.4, 0.8, 1, 3, 10, 100, 1e3, 1e5, 1e8, 1e12];

    private readonly Unknown unknown;
    private readonly Setup setup;
    private string? refusal;

    /// <param name="unknown">Any but a fee.</param>
    /// <param name="setup">Of the problem at the start.</param>
    /// <exception cref="InvalidInputException">The unknown changes the dates, or cannot move.</exception>
    public SearchLadder(Unknown unknown, Setup setup)
    {
        this.unknown = unknown;
        this.setup = setup;
        double[] below = [.. Side(-1).Reverse()];
        Start = below.Length;
        Rungs = [.. below, unknown.Start, .. Side(1)];
        if (Rungs.Count == 1)
            throw new InvalidInputException($"{unknown.Key} cannot be solved for: no other value near it is allowed. {refusal}");
    }

    /// <summary>In increasing order.</summary>
    public IReadOnlyList<double> Rungs { get; }

    /// <summary>The index of the unknown's start.</summary>
    public int Start { get; }

    private static double Rounded(double value) =>
        double.Parse(value.ToString("G10", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private IEnumerable<double> Side(int direction)
    {
        double scale = unknown.Start == 0 ? ScaleAtZero : Math.Abs(unknown.Start);
        double last = unknown.Start;
        foreach (double distance in Distances)
        {
            double next = unknown.Start + (direction * distance * scale);
            if (!IsLegal(next))
            {
                double limit = Limit(last, next);
                if (Math.Abs(limit - last) > 1e-9 * scale)
                    yield return limit;
                yield break;
            }

            yield return next;
            last = next;
        }
    }

    private double Limit(double legal, double illegal)
    {
        if (legal * illegal < 0 && IsLegal(0))
            legal = 0;
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (legal + illegal) / 2;
            if (IsLegal(middle))
                legal = middle;
            else
                illegal = middle;
        }

        return IsLegal(Rounded(legal)) ? Rounded(legal) : legal;
    }

    private bool IsLegal(double value)
    {
        IReadOnlyList<double> dates;
        try
        {
            Problem problem = unknown.At(value);
            dates = Setup.Of(problem, setup.Options).Dates;
        }
        catch (InvalidInputException error)
        {
            refusal ??= error.Message;
            return false;
        }

        if (!dates.SequenceEqual(setup.Dates))
        {
            throw new InvalidInputException(
                $"{unknown.Key} cannot be solved for, as it changes the contract's dates, and a policy holds only on its own. "
                + "Price several values in a batch instead.");
        }

        return double.IsFinite(value);
    }
}
