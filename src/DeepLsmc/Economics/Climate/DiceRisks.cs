using DeepLsmc.Problems;
using MathNet.Numerics.Distributions;
using static DeepLsmc.Economics.DiceShape;

namespace DeepLsmc.Economics;

/// <summary>What is random in DICE. The laws are those of Arandjelović, Shevchenko, Matsui, Murakami and Myrvoll.</summary>
internal sealed class DiceRisks(Dice dice, DiceShape shape, DicePeriod[] periods, DiceBelief? belief)
{
    private static readonly double Tail = Normal.CDF(0, 1, -2);

    /// <summary>A quantile of the climate sensitivity, in °C.</summary>
    public static double SensitivityAt(Dice dice, double level) =>
        dice.ClimateSensitivity / 3.1 * Math.Exp(1.106 + (0.2646 * Truncated(level)));

    public void DrawStart(State state, ReadOnlySpan<double> uniforms)
    {
        int next = 0;
        if (shape[Uncertainty.ClimateSensitivity] is > 0 and int sensitivity)
            state[sensitivity] = SensitivityAt(dice, uniforms[next++]);
        if (shape[Uncertainty.Damage] is > 0 and int damage)
            state[damage] = dice.DamageCoefficient * (1 + (0.5 * Truncated(uniforms[next++])));
        if (shape[Uncertainty.CarbonCycle] is > 0 and int cycle)
            state[cycle] = Math.Exp(5.851 + (0.2649 * Truncated(uniforms[next])));
    }

    public void Shock(State state, ReadOnlySpan<double> normals)
    {
        int next = 0;
        DicePeriod now = periods[state.Date];

        // The belief reads the temperature before any other shock moves it.
        belief?.Observe(state, now, normals[^1]);

        // Each growth rate's deviation fades as its mean does.
        if (shape[Uncertainty.Productivity] is > 0 and int productivity)
            state[productivity] /= 1 - (now.Growth * (1 + (0.056 / 0.076 * Truncated(Normal.CDF(0, 1, normals[next++])))));
        if (shape[Uncertainty.Decarbonisation] is > 0 and int intensity)
            state[intensity] *= Math.Exp(5 * now.IntensityGrowth * (1 - (0.0032 / 0.0152 * Truncated(Normal.CDF(0, 1, normals[next++])))));
        if (shape.Investment > 0)
            state[Capital] += state[shape.Investment] * double.ExpM1(dice.CapitalShock * normals[next++]);
        if (shape.Emissions > 0)
        {
            double carbon = Math.Max(DiceModel.LeastCarbon, state[Carbon] + (state[shape.Emissions] * double.ExpM1(dice.CarbonShock * normals[next++])));
            (state[Carbon], state[Temperature]) = (carbon, state[Temperature] + (DiceModel.WarmingPerLogCarbon * Math.Log(carbon / state[Carbon])));
        }

        if (dice.TemperatureShock > 0 && belief is null)
            state[Temperature] += dice.TemperatureShock * normals[next];
    }

    /// <summary>Moves to the regime of a branch, and returns its probability.</summary>
    public double Switch(ref State state, int branch)
    {
        double stressed = dice.OutputShock is not { } shock ? 0 : state.Mode == 0 ? shock.Onset : 1 - shock.Recovery;
        state.Mode = branch;
        return branch == 1 ? stressed : 1 - stressed;
    }

    private static double Truncated(double uniform) => Normal.InvCDF(0, 1, Tail + (uniform * (1 - (2 * Tail))));
}
