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
    /// <summary>Whose rule this is.</summary>
    public Party Party { get; init; }

    /// <summary>The issuer's rule, which has no martingale of its own; null if there is no issuer.</summary>
    public DateRule? Issuer { get; init; }

    /// <summary>Of its fitted functions, if it has any.</summary>
    public string? Kind => Continuation?.Kind ?? Issuer?.Kind;

    public static DateRule Restore(Weights weights, StoppingForm form, Func<Weights, int, FittedFunction> restore)
    {
        int inputs = form.Features.Count(form.Layout);
        FittedFunction Function(Weights part) => restore(part, inputs);
        return new(
            form.Response,
            weights.Part("surface.", part => Surface.Restore(part, inputs, Function))
                ?? weights.Part("continuation.", part => SplitFunction.Restore(part, inputs, Function)),
            weights.Part("martingale.", part => Martingale.Restore(part, MartingaleShape.Of(form.Layout))),
            weights.Get("may_stop", 1)[0] > 0)
        {
            Issuer = weights.Part("issuer.", part => Restore(part, form, restore) with { Party = Party.Issuer }),
        };
    }

    public Weights Export() => new Weights()
        .Add("may_stop", [MayStop ? 1 : 0])
        .Include(Continuation is Surface ? "surface." : "continuation.", Continuation?.Export())
        .Include("martingale.", Martingale?.Export())
        .Include("issuer.", Issuer?.Export());

    public DateRule Of(Party party) => party == Party.Holder ? this : Issuer!;

    /// <summary>Writes the regression's response for a realised value of going on.</summary>
    public static void WriteResponse(
        Response response, PathBlock paths, int date, ReadOnlySpan<double> values, Span<float> output, Party party = Party.Holder)
    {
        if (response == Response.Value)
            paths.Unit(date).CopyTo(output);
        else
            paths.Scale(date, output);
        float payoffShare = response == Response.TimeValue ? 1 : 0;
        Span<Vector<float>> payoff = paths.Payoff(date, party).Vectors(), result = output.Vectors();
        ReadOnlySpan<Vector<double>> value = values.Vectors();
        for (int v = 0; v < result.Length; v++)
            result[v] = (Vector.Narrow(value[2 * v], value[(2 * v) + 1]) - (payoffShare * payoff[v])) / result[v];
    }

    /// <summary>
    /// Writes 1 on the paths on which its party stops, and 0 elsewhere. The holder stops where going on is worth no more than
    /// that, and the issuer where it is worth more.
    /// Only the paths on which <paramref name="running"/> is positive need an answer; if it is empty, all do.
    /// </summary>
    public void Decide(PathBlock paths, int date, Rows inputs, Span<float> stops, ReadOnlySpan<float> running = default)
    {
        if (Continuation is null || !MayStop)
            stops.Clear();
        else
            DecideByFit(Continuation, paths, date, inputs, running, stops);
        if (Issuer is not null)
            StopRatherThanBeStopped(paths, date, stops);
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

    /// <summary>
    /// Where the issuer could end the contract for no more than the holder can take now, going on cannot be better.
    /// </summary>
    private static void StopRatherThanBeStopped(PathBlock paths, int date, Span<float> stops)
    {
        Span<Vector<float>> holderOpen = paths.Open(date, Party.Holder).Vectors();
        Span<Vector<float>> issuerOpen = paths.Open(date, Party.Issuer).Vectors();
        Span<Vector<float>> taken = paths.Payoff(date).Vectors();
        Span<Vector<float>> called = paths.Payoff(date, Party.Issuer).Vectors();
        Span<Vector<float>> stop = stops.Vectors();
        for (int v = 0; v < stop.Length; v++)
        {
            Vector<int> bothOpen = Vector.Min(holderOpen[v], issuerOpen[v]).AboveZero();
            stop[v] |= Vector<float>.One.Where(bothOpen & Vector.GreaterThanOrEqual(taken[v], called[v]));
        }
    }

    private void DecideByFit(
        FittedFunction continuation, PathBlock paths, int date, Rows inputs, ReadOnlySpan<float> running, Span<float> stops)
    {
        using var wanted = new Scratch(1);
        TensorPrimitives.MinNumber(paths.Open(date, Party), running.IsEmpty ? paths.Open(date, Party) : running, wanted[0]);
        if (Response == Response.TimeValue)
            continuation.PredictSigns(inputs, wanted[0], stops);
        else
            continuation.Predict(inputs, stops);
        Span<Vector<float>> fitted = stops.Vectors();
        Span<Vector<float>> payoff = paths.Payoff(date, Party).Vectors();
        Span<Vector<float>> open = wanted.Rows.Vectors(0);
        Span<Vector<float>> unit = paths.Unit(date).Vectors();
        Vector<int> holder = Party == Party.Holder ? Vector<int>.AllBitsSet : Vector<int>.Zero;
        Vector<float> poison = Vector<float>.Zero;
        for (int v = 0; v < payoff.Length; v++)
        {
            Vector<float> timeValue = Response == Response.TimeValue ? fitted[v] : (fitted[v] * unit[v]) - payoff[v];
            poison += 0f * timeValue;
            fitted[v] = Vector<float>.One.Where(open[v].AboveZero() & (timeValue.AboveZero() ^ holder));
        }

        if (float.IsNaN(Vector.Sum(poison)))
            throw new NumericalException($"On date {date}, the fitted continuation value is not finite.");
    }
}
