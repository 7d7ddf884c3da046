using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Tests.Mortality;

public class MortalityTests
{
    [Fact]
    public void Survival_Baseline_MatchesAnotherSolver() => Assert.Equal(
        [1, 0.896727, 0.769734, 0.617081, 0.446737], Annuities.Volterra.Survival([0, 5, 10, 15, 20]), (a, b) => Math.Abs(a - b) < 2e-6);

    [Fact]
    public void Survival_HurstOneHalfWithoutNoise_IsGompertzsLaw()
    {
        var volterra = new VolterraMortality { InitialForce = 0.02, Growth = 0.08, Volatility = 0, Hurst = 0.5 };
        double exact = Math.Exp(-0.02 * (Math.Exp(0.08 * 25) - 1) / 0.08);

        Assert.Equal(exact, volterra.Survival([25])[0], 2e-6);
        Assert.Equal(exact, Annuities.Ageing.Survival([25])[0], 1e-12);
    }

    [Theory]
    [InlineData(0.703932, 0.005023)]
    [InlineData(0.95, 0.005)]
    [InlineData(0.5, 0.03)]
    [InlineData(0.15, 0.03)]
    public void Simulation_MeanSurvival_MatchesTheRiccatiEquation(double hurst, double volatility)
    {
        VolterraMortality model = Annuities.Volterra with { Hurst = hurst, Volatility = volatility };
        double[] dates = [0, 0.3, 7, 20];
        MortalitySimulator simulator = model.CreateSimulator(dates);
        List<double>[] survival = [[], [], [], []];
        for (int block = 0; block < 200; block++)
        {
            simulator.Start(new Draw(5, Purpose.Test, block));
            for (int date = 1; date < dates.Length; date++)
            {
                simulator.Advance(date);
                survival[date].AddRange(simulator.Survival.ToArray().Select(x => (double)x));
            }
        }

        for (int date = 1; date < dates.Length; date++)
            Near.Equal(model.Survival(dates)[date], Near.Mean(survival[date]), 1e-3, bias: 1e-5);
    }
}
