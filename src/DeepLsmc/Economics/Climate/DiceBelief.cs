using DeepLsmc.Problems;
using MathNet.Numerics.Integration;
using static DeepLsmc.Economics.DiceModel;
using static DeepLsmc.Economics.DiceShape;

namespace DeepLsmc.Economics;

/// <summary>
/// A normal belief about the feedback λ, which is the forcing of doubled carbon over the climate sensitivity. An action warms
/// the air as the belief's mean m says. The step adds the surprise −c·T·(λ − m) + σ·z, which is linear in λ, so Kalman's update
/// is exact (Kelly and Kolstad, "Bayesian learning, growth, and pollution").
/// </summary>
/// <param name="dice">Hides its sensitivity.</param>
/// <param name="shape">Places the belief and the true sensitivity.</param>
/// <param name="asBelieved">Whether surprises have the law that the belief gives them, whatever the true sensitivity.</param>
internal sealed class DiceBelief(Dice dice, DiceShape shape, bool asBelieved)
{
    private const int QuadratureNodes = 64;

    // A normal belief may step below 0, far from any true value.
    private const double LeastFeedback = 0.05;

    private int Mean => shape.Belief;

    private int Variance => shape.Belief + 1;

    /// <summary>The first belief has the true law's mean and variance.</summary>
    public void Start(State state)
    {
        double Moment(int power) => GaussLegendreRule.Integrate(
            level => Math.Pow(Doubling / DiceRisks.SensitivityAt(dice, level), power), 0, 1, QuadratureNodes);
        state[Mean] = Moment(1);
        state[Variance] = Moment(2) - (state[Mean] * state[Mean]);
    }

    public double Spread(State state) => Math.Sqrt(state[Variance]) / state[Mean];

    /// <summary>Adds the period's surprise to the temperature of a post-action state, and learns from it.</summary>
    public void Observe(State state, DicePeriod now, double normal)
    {
        double exposure = -Response * TemperatureBefore(state, now);
        double noise = dice.TemperatureShock * dice.TemperatureShock;
        double variance = (exposure * exposure * state[Variance]) + noise;
        double error = (Doubling / state[shape[Uncertainty.ClimateSensitivity]]) - state[Mean];
        double surprise = asBelieved ? Math.Sqrt(variance) * normal : (exposure * error) + (dice.TemperatureShock * normal);
        state[Temperature] += surprise;
        if (dice.Learning != Learning.Bayesian)
            return;
        state[Mean] += exposure * state[Variance] * surprise / variance;
        state[Variance] *= noise / variance;
    }

    /// <summary>The fits must not see the true sensitivity.</summary>
    public void Describe(State state, Span<double> inputs)
    {
        inputs[shape[Uncertainty.ClimateSensitivity]] = 0;
        inputs[Mean] = Math.Log(Math.Max(state[Mean], LeastFeedback));
    }

    /// <summary>All paths learn at about the same pace, so the variance needs a spread of its own.</summary>
    public void Scatter(State state, ReadOnlySpan<double> uniforms)
    {
        if (dice.Learning != Learning.Bayesian)
            return;
        state[Mean] += 0.03 * (uniforms[Mean] - 0.5);
        state[Variance] *= Math.Exp(0.2 * (uniforms[Variance] - 0.5));
    }

    /// <summary>Undoes the action's two equations, which are linear in the temperatures of the air and the ocean.</summary>
    private double TemperatureBefore(State post, DicePeriod now)
    {
        double forced = post[Temperature] - (WarmingPerLogCarbon * Math.Log(post[Carbon] / 588)) - (Response * now.NextForcing);
        double toAir = Response * HeatLoss / (1 - OceanUptake);
        return (forced - (toAir * post[OceanTemperature])) / (1 - (Response * post[Mean]) - toAir);
    }
}
