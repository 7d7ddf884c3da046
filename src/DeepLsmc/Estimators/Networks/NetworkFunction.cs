using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>A trained network. It runs on the library's own kernels, so pricing a saved policy needs no libtorch.</summary>
internal sealed class NetworkFunction(Scaling scaling, Architecture architecture, float[] parameters, float[] losses) : FittedFunction
{
    public const string Name = "network";

    /// <summary>The c of its <see cref="Link"/>; null if the output is the response itself.</summary>
    public float? LinkScale { get; init; }

    /// <summary>Null if the network runs on every path.</summary>
    public Screen? Screen { get; init; }

    public override string Kind => Name;

    internal override IReadOnlyList<float> Losses => losses;

    internal override bool WorthTabulating => true;

    // Threads may each make one; they are all alike.
    private PathwiseNetwork Pathwise => field ??= new PathwiseNetwork(architecture, parameters);

    public static NetworkFunction Restore(Weights weights, int inputs)
    {
        List<int> widths = [inputs];
        List<float> parameters = [];
        for (int layer = 0; layer < 2 || weights.Arrays.ContainsKey($"layers.{layer}.bias"); layer++)
        {
            float[] bias = weights.Get($"layers.{layer}.bias", -1);
            parameters.AddRange([.. weights.Get($"layers.{layer}.weight", bias.Length, widths[^1]), .. bias]);
            widths.Add(bias.Length);
        }

        float? slope = weights.Arrays.ContainsKey("negative_slope") ? weights.Get("negative_slope", 1)[0] : null;
        return widths[^1] == 1
            ? new(Scaling.Restore(weights, inputs), new Architecture([.. widths], slope), [.. parameters], weights.Get("losses", 2))
            {
                LinkScale = weights.Arrays.ContainsKey("link_scale") ? weights.Get("link_scale", 1)[0] : null,
                Screen = weights.Part("screen.", part => Screen.Restore(part, inputs)),
            }
            : throw new InvalidDataException("the network's last layer is missing");
    }

    public override void Predict(Rows inputs, Span<float> output)
    {
        using var scaled = new Scratch(scaling.Inputs);
        using var value = new Scratch(1);
        scaling.Apply(inputs, scaled.Rows);
        architecture.Forward(parameters, scaled.Rows, value.Rows);
        value[0].CopyTo(output);
        if (LinkScale is { } scale)
            Link.ToResponses(output, scale);
    }

    public override Weights Export()
    {
        Weights weights = scaling.Export().Add("losses", losses).Include("screen.", Screen?.Export());
        if (LinkScale is { } scale)
            weights.Add("link_scale", [scale]);
        if (architecture.NegativeSlope is { } slope)
            weights.Add("negative_slope", [slope]);
        for (int layer = 0; layer < architecture.Layers; layer++)
        {
            int start = architecture.WeightsAt(layer), middle = architecture.BiasesAt(layer), end = architecture.WeightsAt(layer + 1);
            weights.Add($"layers.{layer}.weight", parameters[start..middle], end - middle, architecture.Widths[layer]);
            weights.Add($"layers.{layer}.bias", parameters[middle..end]);
        }

        return weights;
    }

    internal override void PredictSigns(Rows inputs, ReadOnlySpan<float> wanted, Span<float> output)
    {
        if (Screen is null || architecture.NegativeSlope is null)
        {
            Predict(inputs, output);
            return;
        }

        Screen.Score(scaling, inputs, output);
        Span<int> doubtful = stackalloc int[Rows.Width];
        Pathwise.Forward(scaling, inputs, doubtful[..Screen.Settle(output, wanted, doubtful)], output);
    }

    internal override void Differentiate(Rows inputs, Rows moves, Span<float> output)
    {
        using Scratch scaled = new(scaling.Inputs), scaledMoves = new(moves.Count), slope = new(1);
        scaling.Apply(inputs, scaled.Rows);
        moves.CopyTo(scaledMoves.Rows);
        scaling.ApplyToMoves(scaledMoves.Rows);
        architecture.Differentiate(parameters, scaled.Rows, scaledMoves.Rows, slope.Rows);
        slope[0].CopyTo(output);
    }
}
