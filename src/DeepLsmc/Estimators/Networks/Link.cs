using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// Lets a network's output u stand for the mean response c·sinh u. That is linear within c of zero, where decisions are close,
/// and logarithmic far away, where they need no precision. Training follows the working residual (y/c − sinh u)/cosh u, whose
/// weight depends on the inputs alone, so the fit still aims at the mean.
/// </summary>
internal static class Link
{
    /// <summary>Outputs are cut here, so that nothing overflows.</summary>
    public const float LargestOutput = 16;

    /// <summary>Adam's working residuals are cut here, so that a few paths cannot steer the hidden layers.</summary>
    public const float LargestStep = 8;

    /// <summary>The last layer's are cut so far out that its fit has next to no bias.</summary>
    public const float LargestResidual = 50;

    /// <summary>Replaces outputs by the responses that they stand for.</summary>
    public static void ToResponses(Span<float> outputs, float scale)
    {
        foreach (ref Vector<float> output in outputs.Vectors())
            output = scale * Hyperbolic(output).Sinh;
    }

    /// <summary>Writes the working residuals of responses, and their weights 1/cosh u.</summary>
    public static void WriteResiduals(
        ReadOnlySpan<float> outputs, ReadOnlySpan<float> responses, float scale, Span<float> residuals, Span<float> weights)
    {
        ReadOnlySpan<Vector<float>> output = outputs.Vectors();
        ReadOnlySpan<Vector<float>> response = responses.Vectors();
        Span<Vector<float>> residual = residuals.Vectors();
        Span<Vector<float>> weight = weights.Vectors();
        for (int v = 0; v < output.Length; v++)
        {
            (Vector<float> sinh, Vector<float> cosh) = Hyperbolic(output[v]);
            weight[v] = 1f / cosh;
            residual[v] = (((response[v] / scale) - sinh) * weight[v]).AtLeast(-LargestResidual).AtMost(LargestResidual);
        }
    }

    /// <summary>
    /// The root of the loss whose slope in u is minus twice the working residual: with s = sinh u and y over the scale,
    /// log((1 + s²)/(1 + y²)) − 2y·(atan s − atan y). The residual's own square would reward a large |u|, which hides noise.
    /// </summary>
    public static float Deviance(float output, float response)
    {
        double fitted = Math.Sinh(Math.Clamp(output, -LargestOutput, LargestOutput));
        double reach = LargestStep * Math.Sqrt(1 + (fitted * fitted));
        double seen = Math.Clamp(response, fitted - reach, fitted + reach);
        double angle = Math.Atan2(fitted - seen, 1 + (fitted * seen));
        return (float)Math.Sqrt(Math.Max(0, Math.Log((1 + (fitted * fitted)) / (1 + (seen * seen))) - (2 * seen * angle)));
    }

    private static (Vector<float> Sinh, Vector<float> Cosh) Hyperbolic(Vector<float> output)
    {
        Vector<float> cut = output.AtLeast(-LargestOutput).AtMost(LargestOutput);
        Vector<float> rise = VectorMath.ExpM1(cut);
        Vector<float> fall = VectorMath.ExpM1(-cut);
        return (0.5f * (rise - fall), 1f + (0.5f * (rise + fall)));
    }
}
