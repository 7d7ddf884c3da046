using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>What was learnt for one date. Training and pricing both decide through this type.</summary>
/// <param name="Response">What <paramref name="Continuation"/> stands for.</param>
/// <param name="Continuation">Null where nothing was fitted.</param>
/// <param name="Martingale">Null where no training path had anything left to pay, or the measure allows none.</param>
/// <param name="MayStop">False where stopping is closed, or gained nothing on the training paths.</param>
internal sealed record DateRule(Response Response, FittedFunction? Continuation, Martingale? Martingale, bool MayStop)
{
    public static DateRule Restore(Weights weights, StoppingForm form, Func<Weights, int, FittedFunction> restore)
    {
        int inputs = form.Features.Count(form.Layout);
        return new(
            form.Response,
            weights.Part("surface.", part => Surface.Restore(part, inputs, function => restore(function, inputs)))
                ?? weights.Part("continuation.", part => restore(part, inputs)),
            weights.Part("martingale.", part => Martingale.Restore(part, MartingaleShape.Of(form.Layout))),
            weights.Get("may_stop", 1)[0] > 0);
    }

    public Weights Export() => new Weights().Add("may_stop", [MayStop ? 1 : 0])
        .Include(Continuation is Surface ? "surface." : "continuation.", Continuation?.Export()).Include("martingale.", Martingale?.Export());

    /// <summary>Writes the regression's response for a realised value of going on.</summary>
    public static void WriteResponse(Response response, PathBlock paths, int date, ReadOnlySpan<double> values, Span<float> output)
    {
        if (response == Response.Value)
            paths.Unit(date).CopyTo(output);
        else
            paths.Scale(date, output);
        float payoffShare = response == Response.TimeValue ? 1 : 0;
        Span<Vector<float>> payoff = paths.Payoff(date).Vectors(), result = output.Vectors();
        ReadOnlySpan<Vector<double>> value = values.Vectors();
        for (int v = 0; v < result.Length; v++)
            result[v] = (Vector.Narrow(value[2 * v], value[(2 * v) + 1]) - (payoffShare * payoff[v])) / result[v];
    }

    /// <summary>Writes 1 on the paths that stop, and 0 elsewhere. A path stops only for a positive payoff.</summary>
    public void Decide(PathBlock paths, int date, Rows inputs, Span<float> stops)
    {
        if (Continuation is null || !MayStop)
        {
            stops.Clear();
            return;
        }

        Continuation.Predict(inputs, stops);
        Span<Vector<float>> fitted = stops.Vectors(), payoff = paths.Payoff(date).Vectors(), unit = paths.Unit(date).Vectors();
        Vector<float> poison = Vector<float>.Zero;
        for (int v = 0; v < payoff.Length; v++)
        {
            Vector<float> timeValue = Response == Response.TimeValue ? fitted[v] : (fitted[v] * unit[v]) - payoff[v];
            poison += 0f * timeValue;
            fitted[v] = Vector<float>.One.Where(Vector.AndNot(payoff[v].AboveZero(), timeValue.AboveZero()));
        }

        if (float.IsNaN(Vector.Sum(poison)))
            throw new NumericalException($"On date {date}, the fitted continuation value is not finite.");
    }

    /// <summary>Writes what holding the network's derivative in each underlying gains from the date to the next.</summary>
    public void HedgeGains(PathBlock paths, int date, FeatureMap features, Rows inputs, Span<float> gains)
    {
        if (Continuation is null)
        {
            gains.Clear();
            return;
        }

        using Scratch moves = new(paths.Layout.Underlyings), scale = new(1);
        features.WriteMoves(paths, date, moves.Rows);
        Continuation.Differentiate(inputs, moves.Rows, gains);
        paths.Scale(date, scale[0]);
        TensorPrimitives.Multiply(gains, scale[0], gains);
    }
}
