using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>A contract in a market, on a life or not. The holder chooses when to stop, to get the most value.</summary>
/// <param name="Contract">What pays what, and when.</param>
/// <param name="Market">The prices and the discounting.</param>
/// <param name="Mortality">Null if nobody dies.</param>
public sealed record StoppingProblem(StoppingContract Contract, Market Market, MortalityModel? Mortality = null)
{
    /// <summary>Checks the parts against each other, and lays out the dates and steps.</summary>
    /// <param name="stepsPerDate">Simulation steps in every period; null leaves them to the market.</param>
    internal PathPlan Plan(int? stepsPerDate)
    {
        IReadOnlyList<double> dates = Contract.Dates(Market);
        double longest = dates.Count > 0 ? Market.LongestStep(dates[^1]) : 0;
        var grid = new TimeGrid(dates, period => stepsPerDate ?? TimeGrid.StepsToCover(period, longest));
        return new PathPlan(this, grid, new PathSimulator(this, grid).Layout);
    }
}

/// <summary>A checked problem, ready to simulate.</summary>
internal sealed record PathPlan(StoppingProblem Problem, TimeGrid Grid, PathLayout Layout)
{
    public int LastDate => Grid.Dates.Count - 1;

    public bool CanStop(int date) => date > 0 && date < LastDate && Problem.Contract.CanStopEarly();

    public PathBlock[] Allocate(int blocks) => PathBlock.Allocate(Layout, Grid.Dates, blocks);

    public PathSimulator CreateSimulator() => new(Problem, Grid);
}
