using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Formulas;

/// <summary>Formulas that read earlier dates, and the notices of what a calendar or the past makes doubtful.</summary>
public class PastTests
{
    /// <summary>
    /// The returns are independent, so going on is worth c(n) = D·E[max(gain, c(n + 1))], a call on one return.
    /// </summary>
    [Theory]
    [InlineData("holder={pays='100 * plus(S / S_last - 1)'}")]
    [InlineData("memory.p={start='S', next='S'}; let.gain='S / p - 1'; holder={pays='100 * plus(gain)'}")]
    [InlineData("holder={pays='100 * plus(S / if(n == 1, S0, recent(2, S)[1]) - 1)'}")]
    public void Price_RightThatPaysOnThePast_EnclosesTheRecursion(string keys)
    {
        using var sheet = new TermSheet($"maturity=1; dates=4; {keys}");
        double forward = 1 / TermSheet.Discount(0.25);
        double exact = 0;
        for (int date = 0; date < 4; date++)
        {
            double strike = 1 + (exact / 100);
            double upper = (Math.Log(forward / strike) / 0.1) + 0.05;
            double call = (forward * Normal.CDF(0, 1, upper)) - (strike * Normal.CDF(0, 1, upper - 0.1));
            exact = TermSheet.Discount(0.25) * (exact + (100 * call));
        }

        PriceResult result = sheet.Price("simulation.training_paths=8192");

        Assert.InRange(result.StandardError, 0, 0.005 * exact);
        Assert.InRange(result.Value, (0.995 * exact) - (3 * result.StandardError), exact + (3 * result.StandardError));
    }

    [Theory]
    [InlineData("maturity=2031-03-31; dates_per_year=1; coupon='t <= 3'", "a few days decide the result at column 3")]
    [InlineData("maturity=2031-03-31; dates_per_year=1; coupon='ceil(t)'", "a few days decide")]
    [InlineData("maturity=2031-03-31; dates_per_year=1; coupon='t <= 2030-03-31'", null)]
    [InlineData("maturity=4; dates=48; coupon='(t <= 3) + ceil(t)'", null)]
    [InlineData("maturity=4; dates=4; coupon='if(t >= 5, 3, 1)'", "column 6 holds on no date")]
    [InlineData("maturity=4; dates=4; final=1; trigger={when='t >= 5 and S > 90', pays=1}", "trigger.when holds on no date")]
    [InlineData("maturity=2; dates=[2027-01-31, 2028-01-31]; coupon='S / S_last'", "have passed")]
    [InlineData("maturity=4; dates=4; final=1; lapse={rate='[3, 4][n]', pays=1}", "write 0.03")]
    public void Price_DoubtfulTimesAndRates_GetANotice(string keys, string notice)
    {
        using var sheet = new TermSheet(keys);

        IReadOnlyList<string> notices = sheet.Price(TermSheet.Dated).Notices;

        Assert.Equal(notice is null ? 0 : 1, notices.Count);
        Assert.All(notices, text => Assert.Contains(notice, text));
    }
}
