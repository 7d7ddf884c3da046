namespace DeepLsmc.Markets;

/// <summary>
/// Interest rates or dividend yields by term. Times are in years, and rates are decimals, continuously compounded.
/// </summary>
public abstract record YieldCurve
{
    private protected YieldCurve()
    {
    }

    /// <summary>Added to every rate.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.1)]
    public double Shift { get; init => field = Require.Rate(value); }

    /// <summary>Where the given rates end, and the last forward rate goes on.</summary>
    internal virtual double LastTime => double.PositiveInfinity;

    /// <summary>The price at time 0 of 1 paid at the time.</summary>
    public double Discount(double time) => Math.Exp(-Integral(time));

    /// <summary>The constant rate that gives that price. At time 0, the forward rate.</summary>
    public double ZeroRate(double time) => time > 0 ? Integral(time) / time : ForwardRate(0);

    /// <summary>The rate over the instant after the time.</summary>
    public double ForwardRate(double time) => UnshiftedForward(time) + Shift;

    /// <summary>∫ of the forward rate from 0 to the time.</summary>
    internal double Integral(double time) => UnshiftedIntegral(time) + (Shift * time);

    /// <summary>Refuses a curve whose parts do not fit each other.</summary>
    /// <param name="key">What the model calls the curve.</param>
    internal virtual void Check(string key)
    {
    }

    private protected abstract double UnshiftedIntegral(double time);

    private protected abstract double UnshiftedForward(double time);
}

/// <summary>The same rate, <see cref="YieldCurve.Shift"/>, for every term.</summary>
internal sealed record FlatCurve : YieldCurve
{
    private protected override double UnshiftedIntegral(double time) => 0;

    private protected override double UnshiftedForward(double time) => 0;
}
