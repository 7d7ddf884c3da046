using System.Numerics;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>What was learnt for one date. Training and pricing both decide through this type.</summary>
/// <param name="Continuation">The time value over the scale. Null where stopping is closed, or paid nothing on any training path.</param>
/// <param name="Martingale">Null where no training path had anything left to pay.</param>
internal sealed record DateRule(FittedFunction? Continuation, Martingale? Martingale)
{
    /// <summary>Writes the regression's response for a realised value of going on: (value − payoff)/scale.</summary>
    public static void Response(PathBlock paths, int date, ReadOnlySpan<double> values, Span<float> output)
    {
        paths.Scale(date, output);
        Span<Vector<float>> payoff = paths.Payoff(date).Vectors(), response = output.Vectors();
        ReadOnlySpan<Vector<double>> value = values.Vectors();
        for (int v = 0; v < response.Length; v++)
            response[v] = (Vector.Narrow(value[2 * v], value[(2 * v) + 1]) - payoff[v]) / response[v];
    }

    /// <summary>Writes 1 on the paths that stop, and 0 elsewhere. A path stops only for a positive payoff.</summary>
    public void Decide(PathBlock paths, int date, Rows inputs, Span<float> stops)
    {
        if (Continuation is null)
        {
            stops.Clear();
            return;
        }

        Continuation.Predict(inputs, stops);
        Span<Vector<float>> timeValue = stops.Vectors(), payoff = paths.Payoff(date).Vectors();
        Vector<float> poison = Vector<float>.Zero;
        for (int v = 0; v < payoff.Length; v++)
        {
            poison += 0f * timeValue[v];
            timeValue[v] = Vector<float>.One.Where(Vector.AndNot(payoff[v].AboveZero(), timeValue[v].AboveZero()));
        }

        if (float.IsNaN(Vector.Sum(poison)))
            throw new NumericalException($"On date {date}, the fitted continuation value is not finite.");
    }

    /// <summary>Writes the martingale increments of <see cref="Policies.Martingale.Increments"/>.</summary>
    public void Increments(PathBlock paths, int date, Rows output)
    {
        if (Martingale is null)
            output.Clear();
        else
            Martingale.Increments(paths, date, output);
    }
}
