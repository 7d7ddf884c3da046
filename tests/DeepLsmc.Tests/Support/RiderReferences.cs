using DeepLsmc.Contracts;
using DeepLsmc.Numerics;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Annuities with riders in <see cref="Annuities.Flat"/> under <see cref="Annuities.Ageing"/>, by means that share no code
/// with the library. The dates are quarters, and the elapsed time is a whole number of them.
/// </summary>
internal static class RiderReferences
{
    public const string Multiplier = "min(1.5, max(0.3, 2 - 1.25 * base / fund)) * (1 + t / 10)";

    private const double Period = 0.25;
    private const double Rate = 0.03;
    private const double Volatility = 0.22;

    /// <summary>The value, the guarantee cost and both incomes, on a grid in fund/base. Both benefits are alike.</summary>
    public static double[] OnGrid(VariableAnnuity contract)
    {
        Benefit benefit = contract.MaturityBenefit;
        var grid = new LogGrid(contract.Fund.Value / benefit.Base.Value, Rate - contract.Fee, Volatility, contract.Maturity);
        int last = (int)Math.Round(contract.Maturity / Period);
        double[][] goingOn = null;
        for (int date = last; date > 0; date--)
        {
            var terms = new Terms(contract, date);
            double[][] after = goingOn;
            double Before(int part, double ratio)
            {
                double growth = terms.Moved(benefit, 1, ratio);
                double x = ratio / growth;
                double[] claim = [Math.Max(x, 1), Math.Max(1 - x, 0), 0, 0];
                if (date == last)
                    return growth * claim[part];
                double[] leaving = [x * (1 - terms.Charge), 0, 0, x * terms.Charge];
                bool surrenders = contract.Surrender && leaving[0] > grid.At(after[0], x);
                double staying = surrenders ? leaving[part] : grid.At(after[part], x);
                double alive = double.Lerp(staying, leaving[part], terms.Lapsing(x, 1));
                return growth * double.Lerp(claim[part], alive, terms.Survival);
            }

            goingOn = [.. Enumerable.Range(0, 4).Select(part =>
            {
                double[] expected = grid.Expect(grid.Tabulate((x, _) => Before(part, x)), Period);
                double feeShare = part == 2 ? 1 - Math.Exp(-contract.Fee * Period) : 0;
                return grid.Tabulate((x, i) => (Math.Exp(-Rate * Period) * expected[i]) + (feeShare * x));
            })];
        }

        return [.. goingOn.Select(part => benefit.Base.Value * LogGrid.AtSpot(part))];
    }

    /// <summary>The same four path by path, with no surrender; then the second year's deaths and lapses, undiscounted.</summary>
    public static Estimate[] BySimulation(VariableAnnuity contract, int paths)
    {
        var normal = new Normal(new Random(5));
        int last = (int)Math.Round(contract.Maturity / Period);
        Terms[] dates = [.. Enumerable.Range(1, last).Select(date => new Terms(contract, date))];
        double[][] totals = [.. Enumerable.Range(0, 6).Select(_ => new double[paths])];
        double drift = (Rate - contract.Fee - (Volatility * Volatility / 2)) * Period;
        for (int path = 0; path < paths; path++)
        {
            double fund = contract.Fund.Value;
            double onDeath = contract.DeathBenefit.Base.Value;
            double atMaturity = contract.MaturityBenefit.Base.Value;
            double inForce = 1;
            foreach (Terms date in dates)
            {
                double fee = inForce * fund * (1 - Math.Exp(-contract.Fee * Period));
                totals[2][path] += fee * Math.Exp(-Rate * (date.Time - Period));
                fund *= Math.Exp(drift + (Volatility * Math.Sqrt(Period) * normal.Sample()));
                onDeath = date.Moved(contract.DeathBenefit, onDeath, fund);
                atMaturity = date.Moved(contract.MaturityBenefit, atMaturity, fund);
                double died = inForce * (1 - date.Survival);
                double matured = date == dates[^1] ? inForce - died : 0;
                double lapsed = (inForce - died - matured) * date.Lapsing(fund, atMaturity);
                inForce -= died + lapsed;
                double cost = (died * Math.Max(onDeath - fund, 0)) + (matured * Math.Max(atMaturity - fund, 0));
                double discount = Math.Exp(-Rate * date.Time);
                totals[0][path] += discount * (cost + (fund * (died + matured + (lapsed * (1 - date.Charge)))));
                totals[1][path] += discount * cost;
                totals[3][path] += discount * lapsed * fund * date.Charge;
                if (date.Time is <= 1 or > 2)
                    continue;
                totals[4][path] += died * Math.Max(fund, onDeath);
                totals[5][path] += lapsed * fund * (1 - date.Charge);
            }
        }

        return [.. totals.Select(Near.Mean)];
    }

    /// <summary>Of the quarter that ends on a date, by the trapezoid rule.</summary>
    public static double SurvivalOver(int date) =>
        Math.Exp(-0.02 * Period * (Math.Exp(0.08 * Period * date) + Math.Exp(0.08 * Period * (date - 1))) / 2);

    private sealed class Terms(VariableAnnuity contract, int date)
    {
        private readonly double age = contract.Elapsed.Value + (date * Period);

        public double Time => date * Period;

        public double Survival { get; } = SurvivalOver(date);

        public double Charge => contract.SurrenderCharges.ElementAtOrDefault(YearIndex);

        private int YearIndex => (int)Math.Ceiling(age) - 1;

        public double Moved(Benefit benefit, double level, double fund) => age % 1 != 0
            ? level
            : Math.Max(level * (1 + benefit.RollUp), benefit.RatchetYears > 0 && age % benefit.RatchetYears == 0 ? fund : 0);

        public double Lapsing(double fund, double level)
        {
            double rate = contract.Lapse.Rates[Math.Min(YearIndex, contract.Lapse.Rates.Count - 1)];
            double multiplier = Math.Clamp(2 - (1.25 * level / fund), 0.3, 1.5) * (1 + (Time / 10));
            return 1 - Math.Pow(1 - Math.Min(1, rate * multiplier), Period);
        }
    }
}
