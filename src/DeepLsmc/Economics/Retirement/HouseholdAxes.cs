namespace DeepLsmc.Economics;

/// <summary>
/// The nodes of the lattices for a household's upper bound. Wealth takes its whole range. The house, the loan and the annuity
/// take a few values around those of the known path.
/// </summary>
internal sealed class HouseholdAxes(Outlook outlook, HouseholdShape shape, HouseholdDomain domain)
{
    private const int RiskyNodes = 7;

    // By how many of the house, the loan and the annuity vary.
    private static readonly int[] WealthNodes = [64, 24, 16, 10];
    private static readonly double[] HouseRatios = [0.6, 0.85, 1, 1.2];

    /// <param name="own">The known path's.</param>
    /// <param name="date">The year.</param>
    /// <param name="status">0 or 1.</param>
    /// <param name="committed">Whether an option has been used.</param>
    /// <param name="afterAction">Whether the risky share has been chosen.</param>
    public double[][] Of(Holdings own, int date, int status, bool committed, bool afterAction)
    {
        double house = own.House > 0 ? own.House : outlook.Household.Wealth / 2;
        double[] houses = shape.MovesCommit && !committed
            ? [shape.Initial.House]
            : [.. HouseRatios.Select(ratio => ratio * house)];
        List<double[]> options = [];
        if (shape.House > 0)
            options.Add(houses);
        if (shape.Loan > 0)
            options.Add(committed ? Around(own.Loan, domain.LargestLoan(date) * house) : [0]);
        if (shape.Annuity > 0)
            options.Add(committed ? Around(own.Annuity, AffordableAnnuity(own, date, status)) : [0]);
        double[][] rates = shape.Rate > 0 ? [[own.Rate]] : [];
        double[] risky = afterAction ? [.. Enumerable.Range(0, RiskyNodes).Select(node => node / (RiskyNodes - 1.0))] : [0];
        int count = WealthNodes[options.Count(axis => axis.Length > 1)];
        return [Wealths(own.Wealth, count, date, status, afterAction), .. options, .. rates, risky];
    }

    private static double[] Around(double own, double most) =>
        [.. ((double[])[0, own > 0 ? own : most / 8, most / 2, most]).Distinct().Order()];

    private double AffordableAnnuity(Holdings own, int date, int status) =>
        own.Annuity + (outlook.AnnuityPrice(date, status, own.Rate) is > 0 and double price ? own.Wealth / price : 0);

    /// <summary>Even in the logarithm that the fits read, with the path's own.</summary>
    private double[] Wealths(double own, int count, int date, int status, bool afterAction)
    {
        int saved = afterAction ? date : date - 1;
        double reserve = outlook[saved, status].Reserve * (afterAction ? 1 : Math.Exp(outlook.Market.Rate));
        return [.. Enumerable.Range(0, count - 1)
            .Select(node => reserve + domain.AssetsAt(node / (count - 2.0), saved, status))
            .Append(Math.Max(own, reserve + domain.AssetsAt(0, saved, status)))
            .Distinct()
            .Order()];
    }
}
