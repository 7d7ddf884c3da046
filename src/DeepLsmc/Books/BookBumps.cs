using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Books;

/// <summary>A market to value a book in, and the share of that value in each figure that is a difference.</summary>
internal sealed record BookBump(Market Market, TimeGrid Grid, List<(Figure Figure, double Weight)> Shares);

/// <summary>The markets whose differences on common random numbers give a book's Greeks and the bias of its steps.</summary>
internal static class BookBumps
{
    private const double ProbeRatio = 4;

    /// <summary>The first is the market itself.</summary>
    public static List<BookBump> Of(Deal deal, double[] dates, int? stepsPerDate, bool greeks)
    {
        TimeGrid grid = deal.Market.GridOn(dates, stepsPerDate);
        List<BookBump> bumps = [new(deal.Market, grid, [])];
        if (Stepping.Of(deal.Market, grid) is { } steps)
        {
            // As in StepProbe: longer steps are cheaper and magnify the bias, so they are taken where a date has several.
            bool coarsens = grid.Steps >= ProbeRatio / 2 * (dates.Length - 1);
            TimeGrid probe = deal.Market.GridOn(dates, stepsPerDate, coarsens ? 1 / ProbeRatio : ProbeRatio);
            double weight = 1 / (1 - steps.RelativeBias(Stepping.Of(deal.Market, probe)!.Value));
            bumps[0].Shares.Add((Figure.GridBias, weight));
            bumps.Add(new BookBump(deal.Market, probe, [(Figure.GridBias, -weight)]));
        }

        Dictionary<(BumpedInput, double), BookBump> shifted = [];
        foreach ((int place, Greek greek) in (greeks ? Greek.Of(deal) : []).Index())
        {
            foreach ((double shift, double weight) in greek.Terms(deal, grid.Dates))
            {
                BookBump? bump = bumps[0];
                if (shift != 0 && !shifted.TryGetValue((greek.Input, shift), out bump))
                    bumps.Add(bump = shifted[(greek.Input, shift)] = new(greek.Input.Shift(deal, shift)!.Market, grid, []));
                bump.Shares.Add((Figure.Greeks + place, weight));
            }
        }

        return bumps;
    }
}
