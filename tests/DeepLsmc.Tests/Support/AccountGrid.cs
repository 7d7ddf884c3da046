using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Support;

/// <summary>A claim on an account that has some discrete state, its mode, which starts as 0.</summary>
/// <param name="Times">The dates after time 0, of which the last is the maturity.</param>
/// <param name="Modes">How many modes there are.</param>
/// <param name="Payoff">What maturity pays, given the mode and the account.</param>
/// <param name="OnDate">The value on an earlier date.</param>
internal sealed record AccountClaim(double[] Times, int Modes, Func<int, double, double> Payoff, AccountClaim.Decision OnDate)
{
    /// <summary>The value just before a date, given that just after it by mode and account.</summary>
    public delegate double Decision(int date, int mode, double account, Func<int, double, double> after);
}

/// <summary>Finite differences for a lognormal account, on nodes that grow with its forward, and one at zero.</summary>
internal static class AccountGrid
{
    private const int HalfNodes = 100;
    private const int StepsPerPeriod = 4;

    /// <param name="market">The account's start, growth and volatility.</param>
    /// <param name="fee">Taken from it continuously.</param>
    /// <param name="claim">What it pays.</param>
    public static Reference Value(Gbm market, double fee, AccountClaim claim) =>
        Reference.Extrapolate(refinement => Solve(market, fee, claim, refinement), order: 2);

    private static double Solve(Gbm market, double fee, AccountClaim claim, int refinement)
    {
        double[] times = claim.Times;
        double carry = market.Rate - market.DividendYield[0] - fee;
        double deviation = market.Volatility[0] * Math.Sqrt(times[^1]);
        double reach = Math.Max(7, deviation * (6 + (deviation / 2)));
        var mesh = new Mesh([0, .. Mesh.Around(market.Spot[0], Math.Min(2 * deviation, 0.5), reach, HalfNodes * refinement)]);
        double[] Payoffs(int mode) => mesh.CellMeans(node => claim.Payoff(mode, node * Math.Exp(carry * times[^1])));
        BackwardDiffusion[] modes = [.. Enumerable.Range(0, claim.Modes).Select(mode =>
            new BackwardDiffusion(mesh, market.Volatility[0], drift: 0, market.Rate, Payoffs(mode)))];
        for (int date = times.Length - 1; date >= 0; date--)
        {
            double growth = Math.Exp(carry * times[date]);
            double[][] held = [.. modes.Select(mode => mode.Values)];
            double After(int mode, double account) => mesh.At(held[mode], Math.Max(0, account) / growth);
            double period = times[date] - (date > 0 ? times[date - 1] : 0);
            for (int mode = 0; mode < modes.Length; mode++)
            {
                if (date < times.Length - 1)
                    modes[mode].Values = mesh.Tabulate((node, _) => claim.OnDate(date, mode, node * growth, After));
                for (int step = 0; step < StepsPerPeriod * refinement; step++)
                    modes[mode].Step(period / (StepsPerPeriod * refinement));
            }
        }

        return mesh.At(modes[0].Values, market.Spot[0]);
    }
}
