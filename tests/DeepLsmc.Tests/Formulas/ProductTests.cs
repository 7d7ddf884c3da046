using System.Globalization;
using DeepLsmc.Examples;
using DeepLsmc.Markets;
using DeepLsmc.Valuation;
using static System.FormattableString;
using static DeepLsmc.Tests.Support.FormulaModels;

namespace DeepLsmc.Tests.Formulas;

/// <summary>The shipped products, each against a reference that shares no code with the library.</summary>
public class ProductTests
{
    [Fact]
    public void Price_StepDown_MatchesTheGrid()
    {
        DateOnly[] dates =
            [new(2027, 5, 10), new(2027, 9, 15), new(2028, 3, 15), new(2028, 9, 15), new(2029, 3, 15), new(2029, 9, 17)];
        double[] callLevels = [double.NaN, 1, 0.95, 0.9, 0.85];
        var grid = new LogGrid(4870.0 / 5200, 0.03 - 0.025, 0.21, 2.4);

        // The share of a node's cell, so that a jump costs no accuracy.
        double Above(double price, double level) => Math.Clamp(0.5 + (Math.Log(price / level) / grid.Spacing), 0, 1);
        double[] values = grid.Tabulate((price, _) =>
            (70 * 182 / 360.0 * Above(price, 0.75)) + (1000 * double.Lerp(price, 1, Above(price, 0.65))));
        for (int date = 4; date >= 0; date--)
        {
            double period = (dates[date + 1].DayNumber - dates[date].DayNumber) / 365.0;
            double[] held = [.. grid.Expect(values, period).Select(value => Math.Exp(-0.03 * period) * value)];
            values = date == 0
                ? held
                : grid.Tabulate((price, node) =>
                    (35 * Above(price, 0.75)) + double.Lerp(held[node], 1000, Above(price, callLevels[date])));
        }

        Near.Equal(LogGrid.AtSpot(values), Price("step-down").Estimate(), largestError: 0.3);
    }

    [Fact]
    public void Price_AmortisingSwaption_EnclosesTheGrid()
    {
        double[] balances = [5000, 4400, 3700, 2900, 2000, 1000];
        double Swap(int year, double state) => Enumerable.Range(year, 8 - year).Sum(start =>
            balances[start - 2]
            * (HullWhiteGrid.Bond(year, start, state) - (1.036 * HullWhiteGrid.Bond(year, start + 1, state))));
        double exact = HullWhiteGrid.Value(
            7, (year, state, goingOn) => year < 2 ? goingOn : Math.Max(Swap(year, state), goingOn));

        Near.Bounds(exact, Price("amortising-swaption"), largestError: 0.1, loss: 0.05, excess: 0.5);
    }

    [Fact]
    public void Price_GlwbForACouple_MatchesTheGrid()
    {
        double[] lapseRates = [0.01, 0.02, 0.02, 0.03, 0.08, 0.04];
        double[] charges = [0.06, 0.05, 0.04, 0.02, 0];
        double[] alive = [.. Survival(66, "male").Zip(Survival(63, "female"), (his, hers) => his + hers - (his * hers))];

        // Per unit of the base, by account / base. The weights of survival from today are in the values.
        var grid = new LogGrid(1, 0.035, 0.14, 58);
        double[] held = grid.Tabulate((_, _) => 0);
        for (int year = 58; year > 0; year--)
        {
            double[] values = grid.Tabulate((grown, _) =>
            {
                double afterFee = Math.Max(0, grown - 0.011);
                double income = year >= 4 ? 0.045 : 0;
                double left = Math.Max(0, afterFee - income);
                double newBase = Math.Max(year >= 4 ? 1 : 1.04, left);
                double lapsing = Entry(lapseRates, year) * Math.Max(0, ((left / newBase) - 0.4) / 0.6);
                return ((alive[year - 1] - alive[year]) * afterFee)
                    + (alive[year] * (income + (lapsing * left * (1 - Entry(charges, year)))))
                    + ((1 - lapsing) * newBase * grid.At(held, left / newBase));
            });
            held = [.. grid.Expect(values, 1).Select(value => Math.Exp(-0.035) * value)];
        }

        PriceResult result = Price("glwb-couple", "simulation={training_paths=4096, test_paths=16384}");

        Near.Equal(100 * LogGrid.AtSpot(held), result.Estimate(), largestError: 0.03, bias: 0.005);
    }

    /// <summary>The interim value is the market's, so only the charges make a death or a lapse matter.</summary>
    [Fact]
    public void Price_Rila_IsItsOptionsLessTheCharges()
    {
        double[] charges = [0.07, 0.07, 0.06, 0.05, 0.04, 0.03];
        double Call(double strike) => BlackScholes.Call(1, strike, 0.04, 0.015, 0.18, 6);
        double whole = 100 * (Math.Exp(-0.24) + Call(1) - Call(1.75) - BlackScholes.Put(1, 0.85, 0.04, 0.015, 0.18, 6));
        double charged = Enumerable.Range(1, 23).Sum(quarter => charges[(quarter - 1) / 4] * Gompertz(0.008, 0.095, quarter / 4.0)
            * (Math.Pow(0.97, (quarter - 1) / 4.0) - Math.Pow(0.97, quarter / 4.0)));

        Near.Equal(whole * (1 - charged), Price("rila", "simulation.test_paths=131072").Estimate(), largestError: 0.005);
    }

    /// <summary>The options of lifelib's RILA are worth 0.100632 of the premium. Its rate and its dividend are yearly.</summary>
    [Fact]
    public void Price_Rila_MatchesLifelib()
    {
        PriceResult result = Price(
            "rila",
            "simulation.test_paths=131072",
            Invariant($"market={{type='gbm', spot=100, rate={Math.Log(1.04)}, dividend_yield={Math.Log(1.02)}, volatility=0.2}}"),
            Invariant($"contract.terms.option_yield={Math.Log(1.02)}"),
            "contract.terms.option_volatility=0.2",
            "contract.terms.cap=1",
            "contract.terms.buffer=0.1",
            "contract.terms.charges=[0]");

        Near.Equal(100 * (Math.Pow(1.04, -6) + 0.100632), result.Estimate(), largestError: 0.005, bias: 5e-5);
    }

    [Fact]
    public void Price_IndexedAnnuity_MatchesTheClosedForm()
    {
        double[] lapseRates = [0.015, 0.02, 0.03, 0.04];
        double[] charges = [0.09, 0.08, 0.07, 0.06, 0.05, 0.03];
        double Call(double strike) => BlackScholes.Call(1, strike, 0.045, 0.018, 0.17, 1);

        // The years are independent, so each multiplies the account's worth by the same factor.
        double factor = Math.Exp(-0.045) + (0.7 * (Call(1) - Call(1 + (0.08 / 0.7))));
        double exact = 1;
        for (int year = 7; year > 0; year--)
        {
            double living = Gompertz(0.009, 0.1, year) / Gompertz(0.009, 0.1, year - 1);
            double lapsing = year < 7 ? Entry(lapseRates, year) : 0;
            exact = factor * double.Lerp(1, double.Lerp(exact, 1 - Entry(charges, year), lapsing), living);
        }

        Near.Equal(100 * exact, Price("indexed-annuity").Estimate(), largestError: 0.025);
    }

    /// <summary>Hardy, "Investment Guarantees", table 13.2.</summary>
    [Theory]
    [InlineData("100", 108.24, 0.1)]
    [InlineData("0.1", 85.94, 0.03)]
    public void Price_IndexedAnnuity_MatchesHardy(string cap, double published, double largestError)
    {
        PriceResult result = Price(
            "indexed-annuity",
            "market={type='gbm', spot=100, rate=0.06, dividend_yield=0.02, volatility=0.25}",
            "mortality.multiplier=0",
            "contract.terms.lapse_rates=[0]",
            "contract.terms.participation=0.6",
            $"contract.terms.cap={cap}");

        Near.Equal(published, result.Estimate(), largestError, bias: 0.005);
    }

    [Fact]
    public void Price_Gmib_MatchesTheQuadratureInEachFlow()
    {
        double[] alive = Survival(58, "female");
        double Annuity(Func<int, double> discount) =>
            Survival(68, "female").Select((share, year) => share * discount(year)).Sum();
        double income = 100 * Math.Pow(1.05, 10) / Annuity(year => Math.Exp(-0.02 * year));
        double Cost(double state) => income * Annuity(year => HullWhiteGrid.Bond(10, 10 + year, state));
        double claims = alive[10] * Math.Pow(0.97, 9) * HullWhiteGrid.WithAsset(10, 0.16, (state, forward, deviation) =>
            BlackScholes.Put(100 * Math.Pow(0.98, 10) * forward, Cost(state), 0, 0, deviation, 1));
        double fees = -0.8 * Enumerable.Range(1, 10).Sum(year => alive[year] * Math.Pow(0.97 * 0.98, year - 1));

        PriceResult result = Price("gmib");

        Near.Equal(claims + fees, result.Estimate(), largestError: 0.03);
        Near.Equal(claims, result.Flows.PresentValues["claims"], largestError: 0.04);
        Near.Equal(fees, result.Flows.PresentValues["fees"], largestError: 0.03);
    }

    [Fact]
    public void Price_Participating_EnclosesTheGrid()
    {
        // Per unit of the reserve, by assets / reserve.
        var grid = new LogGrid(1.05, 0.04, 0.12, 15);
        double[] values = grid.Tabulate((_, _) => 1);
        for (int year = 14; year >= 0; year--)
        {
            double living = Gompertz(0.004, 0.09, year + 1) / Gompertz(0.004, 0.09, year);
            double[] held = grid.Expect(values, 1);
            values = grid.Tabulate((cover, _) =>
            {
                double growth = 1 + Math.Max(0.015, 0.3 * (cover - 1.1));
                double goingOn = Math.Exp(-0.04) * growth * double.Lerp(1, grid.At(held, cover / growth), living);
                return year == 0 ? goingOn : Math.Max(0.98, goingOn);
            });
        }

        Near.Bounds(100 * LogGrid.AtSpot(values), Price("participating"), largestError: 0.01, loss: 0.02, excess: 0.2);
    }

    [Fact]
    public void Price_DepositInCSharp_LiesWithTheGridBetweenBothBounds()
    {
        var grid = new LogGrid(100, 0.03, 0.2, 4);
        static double Paid(double price) => 2 + (Math.Max(price - 100, 0) / 5);
        double[] held = grid.Expect(grid.Tabulate((price, _) => Paid(price) + 100), 1);
        for (int year = 3; year > 0; year--)
        {
            double[] staying = [.. held.Select(value => Math.Min(104, Math.Exp(-0.03) * value))];
            held = grid.Expect(grid.Tabulate((price, node) => Paid(price) + double.Lerp(staying[node], 97, 0.05)), 1);
        }

        double exact = Math.Exp(-0.03) * LogGrid.AtSpot(held);

        PriceResult result = Lsmc.Price(
            new CallableDeposit().On(new Gbm { Spot = 100, Rate = 0.03, Volatility = 0.2 }), Make.Options());

        Near.Equal(exact, result.UpperBound.Value, largestError: 0.005, bias: 0.005);
        Near.Equal(exact, result.LowerBound.Value, largestError: 0.005, bias: 0.03);
        Assert.Equal(result.Value, result.Flows.PresentValues.Values.Sum(flow => flow.Value), tolerance: 1e-9);
    }

    [Theory]
    [InlineData(2027)]
    [InlineData(2028)]
    [InlineData(2030)]
    public void CashFlows_OnCalendarAnniversaries_FallInTheYearsThatThoseEnd(int firstYear)
    {
        PriceResult result = Price(
            "put",
            $"valuation_date={firstYear}-03-15",
            $"contract={{type='formula', maturity={firstYear + 9}-03-15, dates_per_year=1, coupon='n'}}",
            "simulation={training_paths=1024, test_paths=512}");

        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8, 9], result.Flows.CashFlows["coupon"].Select(year => Math.Round(year.Value, 5)));
    }

    /// <summary>Counts from 1, and the last goes on.</summary>
    private static double Entry(double[] list, int place) => list[Math.Min(place, list.Length) - 1];

    private static double Gompertz(double force, double growth, double time) =>
        Math.Exp(-force * double.ExpM1(growth * time) / growth);

    /// <summary>On the shipped table, to each whole year from an age.</summary>
    private static double[] Survival(int age, string sex)
    {
        double[] deathRates = [.. File.ReadLines(Path.ChangeExtension(Make.ModelPath("life-table"), "csv"))
            .Skip(2 + age - 50)
            .Select(line => double.Parse(line.Split(',')[sex == "male" ? 1 : 2], CultureInfo.InvariantCulture))];
        double Alive(int years) => deathRates.Take(years).Aggregate(1.0, (alive, rate) => alive * (1 - rate));
        return [.. Enumerable.Range(0, 70).Select(Alive)];
    }
}
