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
    // Shares of a single contract's first bump. There is no policy to blur the value, so small bumps do, and leave little bias.
    private const double SpotShare = 0.25;
    private const double OtherShare = 0.125;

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

        if (greeks && deal.Shifted(default) is not null)
        {
            Add(bumps, deal, new(InputKind.Spot), SpotShare, Figure.Delta, Figure.Gamma);
            Add(bumps, deal, new(InputKind.Volatility), OtherShare, Figure.Vega);
            Add(bumps, deal, new(InputKind.Rate), OtherShare, Figure.Rho);
            for (int asset = 0, assets = deal.Market.InitialPrices().Count; assets > 1 && asset < assets; asset++)
            {
                Add(bumps, deal, new(InputKind.Spot, asset), SpotShare, RowFigures.DeltaOf(asset));
                Add(bumps, deal, new(InputKind.Volatility, asset), OtherShare, RowFigures.VegaOf(asset));
            }
        }

        return bumps;
    }

    /// <summary>Central differences if the input can move both ways, and else on the side that it can.</summary>
    private static void Add(List<BookBump> bumps, Deal deal, BumpedInput input, double share, params Figure[] derivatives)
    {
        TimeGrid grid = bumps[0].Grid;
        double size = share * input.FirstBump(deal, grid.Dates);
        bool up = input.Shift(deal, size) is not null;
        bool down = input.Shift(deal, -size) is not null;
        Dictionary<double, BookBump> byShift = new() { [0] = bumps[0] };
        for (int order = 1; (up || down) && order <= derivatives.Length; order++)
        {
            foreach ((double shift, double weight) in new Stencil(order, up ? size : -size, up && down).Terms)
            {
                if (!byShift.TryGetValue(shift, out BookBump? bump))
                    bumps.Add(bump = byShift[shift] = new BookBump(input.Shift(deal, shift)!.Market, grid, []));
                bump.Shares.Add((derivatives[order - 1], weight));
            }
        }
    }
}
