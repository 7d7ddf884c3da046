using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Contracts;

/// <summary>The price of 1 a year in advance, for as long as a life that is alive at a time goes on. One per thread.</summary>
internal sealed class LifeAnnuity(MortalityModel life)
{
    // By the share of a year from its first payment to the next whole year from today.
    private readonly Dictionary<double, Lifetime> lifetimes = [];

    // Under a random rate every path asks in turn.
    private (double Time, Bonds Bonds, float[] Levels, float[] Durations)? last;

    /// <summary>Null unless the mortality ends while a noticeable share is alive.</summary>
    public string? Notice => LifetimeAt(0).Notice;

    /// <summary>At a fixed continuous rate.</summary>
    public double Price(double time, double rate) => Survival(time).Select((alive, year) => alive * Math.Exp(-rate * year)).Sum();

    /// <summary>At the market's rates, with x as in <see cref="Bonds"/>.</summary>
    public double Price(double time, Bonds bonds, double deviation)
    {
        if (last?.Time != time || last?.Bonds != bonds)
        {
            (double Level, double Duration)[] payments = [.. Survival(time).Select((alive, year) =>
                bonds.Factors(time, time + year) is var bond ? (alive * bond.Level, bond.Duration) : default)];
            float[] levels = [.. payments.Select(each => (float)each.Level)];
            last = (time, bonds, levels, [.. payments.Select(each => (float)each.Duration)]);
        }

        Span<float> factors = stackalloc float[last.Value.Levels.Length];
        TensorPrimitives.Multiply(last.Value.Durations, (float)-deviation, factors);
        TensorPrimitives.Exp(factors, factors);
        return TensorPrimitives.Dot(last.Value.Levels, factors);
    }

    /// <summary>From a time, to each whole number of years after it.</summary>
    private IEnumerable<double> Survival(double time)
    {
        Lifetime lifetime = LifetimeAt(time);
        double[] alive = lifetime.Survival[TimeGrid.Locate(lifetime.Times, time)..];
        return alive is [> 0 and var now, ..] ? alive.Select(later => later / now) : [1];
    }

    private Lifetime LifetimeAt(double time)
    {
        double elapsed = Math.Max(0, Math.Round(Math.Ceiling(time - TimeGrid.Tolerance) - time, 9));
        return lifetimes.TryGetValue(elapsed, out Lifetime? known) ? known : lifetimes[elapsed] = Lifetime.Of(life, elapsed);
    }
}
