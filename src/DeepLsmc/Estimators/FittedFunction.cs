using DeepLsmc.Estimators.Networks;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>The result of a fit. It never changes, and many threads call it at once.</summary>
public abstract class FittedFunction
{
    /// <summary>Names the layout of <see cref="Export"/> in saved policies.</summary>
    public abstract string Kind { get; }

    /// <summary>Evaluates the function on a block of paths.</summary>
    /// <param name="inputs">A row per input.</param>
    /// <param name="output">Receives a value per path.</param>
    public abstract void Predict(Rows inputs, Span<float> output);

    /// <summary>Every number that is needed to restore the function exactly.</summary>
    public abstract Weights Export();

    /// <summary>The mean squared errors on the training and the validation part, over the response's variance. Only a network has them.</summary>
    internal virtual IReadOnlyList<float>? Losses => null;

    /// <summary>Whether it is continuous, and much slower than a look-up in a table.</summary>
    internal virtual bool WorthTabulating => false;

    /// <summary>Writes numbers with the function's sign where <paramref name="wanted"/> is positive, and any elsewhere.</summary>
    internal virtual void PredictSigns(Rows inputs, ReadOnlySpan<float> wanted, Span<float> output) => Predict(inputs, output);

    /// <summary>Writes the derivative along moves of the first inputs. Only a hedging network has one.</summary>
    internal virtual void Differentiate(Rows inputs, Rows moves, Span<float> output) =>
        throw new InvalidInputException($"The policy claims a hedge, but its functions of the kind '{Kind}' have no derivative.");

    /// <summary>Restores a function of the library's own estimators; null for another kind.</summary>
    internal static FittedFunction? Restore(string kind, Weights weights, int inputs) => kind switch
    {
        PolynomialFunction.Name => PolynomialFunction.Restore(weights, inputs),
        SplineFunction.Name => SplineFunction.Restore(weights, inputs),
        NetworkFunction.Name => NetworkFunction.Restore(weights, inputs),
        _ => null,
    };
}
