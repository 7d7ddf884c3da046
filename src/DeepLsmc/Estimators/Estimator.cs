using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>What an estimator asks a stopping solver to have it fit.</summary>
internal enum Response
{
    /// <summary>(value of going on − payoff)/(strike + price), which is bounded, and small where decisions are close.</summary>
    TimeValue,

    /// <summary>The value of going on, in strikes.</summary>
    Value,

    /// <summary>The same, on every path and date, jointly with its derivatives in the prices.</summary>
    HedgedValue,
}

/// <summary>Where a network trains. Everything else runs on the processor.</summary>
public enum Device
{
    /// <summary>The processor.</summary>
    Cpu,

    /// <summary>The first NVIDIA card. The program must reference libtorch's CUDA package.</summary>
    Cuda,
}

/// <summary>The settings of a regression method: inputs and responses in, a fitted function out.</summary>
public abstract record Estimator
{
    /// <summary>The scale on which values are regressed. A household's default spline takes the logarithm.</summary>
    public ResponseTransform Transform { get; init; }

    /// <summary>How <see cref="Transform"/> is undone. When null, <see cref="BiasCorrection.Heteroskedastic"/>.</summary>
    public BiasCorrection? Correction { get; init; }

    /// <summary>Whether it constrains the shape of the value itself, in the state itself.</summary>
    internal virtual bool Shaped => false;

    /// <summary>Whether each fit stands alone, so that several may run at once.</summary>
    internal virtual bool FitsApart => false;

    /// <summary>Whether it copes with the dozens of inputs of a signature better than with a few chosen ones.</summary>
    internal virtual bool PrefersHistory => false;

    // A shape or a transform belongs to the value itself; the time value has a kink at the strike, and either sign.
    internal virtual Response Response => Shaped || Transform != ResponseTransform.None ? Response.Value : Response.TimeValue;

    /// <summary>Starts a run of fits, one per date from the last to the first.</summary>
    /// <exception cref="InvalidInputException">The method cannot serve such inputs. This happens before any simulation.</exception>
    public abstract IFitter Start(FitContext context);

    /// <summary>About how much memory a run takes beyond its samples, fitted functions included.</summary>
    internal virtual double Bytes(int inputs, int rows, int dates) => 0;

    /// <summary>The size of a fit to so many rows. Null if there is no basis, or <see cref="Start"/> refuses it.</summary>
    internal virtual Basis? BasisFor(FitContext context, int rows) => null;
}

/// <summary>What a run of fits has to work with.</summary>
/// <param name="Inputs">The number of inputs of every sample.</param>
/// <param name="Seed">For any randomness in the fit.</param>
/// <param name="Workers">The threads to use; their loops stop when the run is cancelled.</param>
public sealed record FitContext(int Inputs, long Seed, Workers Workers)
{
    /// <summary>How many of the first inputs move in a hedged sample; see <see cref="Sample.Columns"/>.</summary>
    internal int Moves { get; init; }

    /// <summary>Whether each sample holds little noise and is much like the last, so that a warm start has little to learn.</summary>
    internal bool Gradual { get; init; }

    /// <summary>About how many fits the run will have.</summary>
    internal int Fits { get; init; } = 1;

    /// <summary>Whether decisions turn on the fit's sign, so that precision matters most where it is near zero.</summary>
    internal bool SignDecides { get; init; }

    internal Device Device { get; init; }

    /// <summary>Whether the responses hold so little noise that a finer fit pays.</summary>
    internal bool Precise { get; init; }

    /// <summary>Whether an optimiser will search the fits. It would seek out any spike between the observations, so their height is capped.</summary>
    internal bool Capped { get; init; }
}

/// <summary>A run of fits. It may start each from the one before.</summary>
public interface IFitter : IDisposable
{
    /// <summary>Estimates the mean response given the inputs. The sample is never empty, and is reused after the call.</summary>
    FittedFunction Fit(Sample sample);
}

/// <summary>A run whose fits share nothing.</summary>
/// <param name="fit">Fits one sample.</param>
public sealed class IndependentFitter(Func<Sample, FittedFunction> fit) : IFitter
{
    /// <inheritdoc/>
    public FittedFunction Fit(Sample sample) => fit(sample);

    /// <inheritdoc/>
    public void Dispose()
    {
    }
}
