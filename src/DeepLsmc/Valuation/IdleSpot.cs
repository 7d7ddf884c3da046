using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>
/// Finds a contract that is struck at whatever the spot is. Its value then stays as it is when the spot is set, although it has a
/// delta, which moves the spot and keeps the terms.
/// </summary>
internal static class IdleSpot
{
    public const string Key = "market.spot";

    private const double Rounding = 1e-5;

    /// <summary>Null unless the contract is such a one.</summary>
    public static string? Notice(Problem problem)
    {
        if (problem.Deal is not { } deal || !IsIdle(deal))
            return null;
        (string cause, string remedy) = deal.Contract switch
        {
            StoppingContract { HoldsFund: true } or Glwb => ("the fund follows only the price's growth", "set contract.fund"),
            WithdrawalContract => ("the account starts at contract.premium, as does the guarantee", "use the delta of --greeks"),
            FormulaContract => ("S0 moves with it", "write a term in the place of S0, and keep it fixed"),
            _ => ("the contract is struck at the spot", "use the delta of --greeks"),
        };
        return $"{Key} does not move the value, since {cause}. To see what a move of the market does, {remedy}.";
    }

    /// <summary>Compares payments on common paths. Doubling a spot is exact in single precision.</summary>
    private static bool IsIdle(Deal deal)
    {
        try
        {
            if (deal.Contract is IAccountContract)
                return !deal.Market.CreateSimulator(deal.Market.GridOn(Dates(deal), null)).ReturnsDependOnPrice;
            if (deal.Problem is not StoppingProblem problem || Doubled(deal.Market) is not { } doubled)
                return false;
            double[] paid = Payments(problem);
            bool Same(StoppingProblem other) =>
                TensorPrimitives.Distance(paid, Payments(other)) <= Rounding * TensorPrimitives.Norm(paid);
            return Same(problem with { Market = doubled }) && !Same(problem with { Market = doubled, StruckIn = deal.Market });
        }
        catch (InvalidInputException)
        {
            // Terms that fit one spot and not another depend on it.
            return false;
        }
    }

    private static IReadOnlyList<double> Dates(Deal deal) => Setup.Of(deal.Problem, new LsmcOptions()).Dates;

    private static Market? Doubled(Market market) => market.InitialPrices() is [var only]
        ? market.Shifted(new MarketShift(Spot: only))
        : market.InitialPrices().Index().Aggregate(
            (Market?)market, (moved, spot) => moved?.AssetShifted(spot.Index, new MarketShift(Spot: spot.Item)));

    /// <summary>By path of one block, the sum of all that is or could be paid, and of the rights to stop.</summary>
    private static double[] Payments(StoppingProblem problem)
    {
        PathPlan plan = problem.Plan(stepsPerDate: null);
        PathBlock paths = plan.Allocate(1)[0];
        plan.CreateSimulator().Simulate(default, paths);
        var sums = new double[Rows.Width];
        for (int date = 1; date <= plan.LastDate; date++)
        {
            Totals.Add(sums, paths.Flow(date - 1));
            foreach (Party party in plan.Parties)
            {
                Totals.Add(sums, paths.Payoff(date, party));
                Totals.Add(sums, paths.Open(date, party));
            }
        }

        return sums;
    }
}
