using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>The force of mortality μ of a life, per year, from time 0 on. It is independent of the market.</summary>
public abstract partial record MortalityModel
{
    private static readonly ConditionalWeakTable<MortalityModel, Curve> Remembered = [];

    /// <summary>Scales a table's death rates, to at most 1, or a law's force. A number, or a list by year from today.</summary>
    [Usual(Quantity.Share, Below = 20)]
    public MortalityMultiplier? Multiplier { get; init; }

    /// <summary>A second, independent life. A death is then that of the last survivor.</summary>
    /// <remarks>A model file gives the keys that differ from the first life's. In C# it takes nothing from the first.</remarks>
    public MortalityModel? Second
    {
        get;
        init => field = value?.Second is null ? value : throw Require.Refuse(nameof(Second), "cannot have a second life itself.");
    }

    /// <summary>The first life's age at time 0, in years; null if the model has none.</summary>
    internal virtual double? AgeToday => null;

    /// <summary>The keys that a second life took from the first in a model file, each between spaces.</summary>
    internal string InheritedKeys { get; init; } = "";

    /// <summary>The probability that the life, or either of two, is alive at each time, in years: E[exp(−∫μ)] for one.</summary>
    public IReadOnlyList<double> Survival(IReadOnlyList<double> times)
    {
        double[] valid = [.. times.Select(time => Require.Between(time, 0, 200, nameof(times)))];
        return valid.Length == 0 ? [] : Either(life => life.OwnSurvival(valid));
    }

    /// <summary>Creates a simulator for one thread.</summary>
    /// <remarks>A class of your own ignores <see cref="Multiplier"/> and <see cref="Second"/>: a valuation adds them.</remarks>
    /// <param name="dates">Increasing times, starting with 0.</param>
    public abstract MortalitySimulator CreateSimulator(IReadOnlyList<double> dates);

    /// <summary>The chance that at least one of two independent lives is alive.</summary>
    internal static double Either(double first, double second) => first + (second * (1 - first));

    /// <summary>A simulator of any class's lives, with their multipliers.</summary>
    /// <param name="dates">Increasing times, starting with 0.</param>
    /// <param name="byTrapezoid">Whether a law's certain force is integrated by the trapezoid rule, and not exactly.</param>
    internal MortalitySimulator Simulate(IReadOnlyList<double> dates, bool byTrapezoid) =>
        Each(life => life.OwnSimulator(dates, byTrapezoid))
            .Aggregate((first, second) => new LastSurvivorSimulator(first, second));

    /// <summary>The mean of what <see cref="Simulate"/> gives on these dates, by the trapezoid rule.</summary>
    internal IReadOnlyList<double> SurvivalOnDates(IReadOnlyList<double> dates) =>
        Either(life => life.OwnSurvivalOnDates([.. dates]));

    /// <summary>Asks the first life, and then any second. A refusal of the second names its own keys.</summary>
    internal T[] Each<T>(Func<MortalityModel, T> ask)
    {
        T first = ask(this);
        try
        {
            return Second is null ? [first] : [first, ask(Second)];
        }
        catch (InvalidInputException refusal)
        {
            throw refusal.Key?.StartsWith("mortality", StringComparison.Ordinal) == true
                ? new InvalidInputException($"mortality.second{refusal.Key["mortality".Length..]}", OfSecond(refusal.Reason))
                : new InvalidInputException($"mortality.second: {OfSecond(refusal.Message)}");
        }
    }

    /// <summary>A message with the second life's keys in the place of the first's.</summary>
    internal static string OfSecond(string message) => FirstKey.Replace(message, "mortality.second");

    /// <summary>What is read from each life's table.</summary>
    internal LifeTableReading[] LifeTables() =>
    [
        .. Each(life => (life as LifeTableMortality)?.Describe())
            .Select((table, life) => life == 1 && table?.Notice is { } notice ? table with { Notice = OfSecond(notice) } : table)
            .OfType<LifeTableReading>(),
    ];

    /// <summary>The same lives, simulated along the same Brownian paths in steps half as long; null if none is stepped.</summary>
    internal virtual MortalityModel? WithHalvedSteps() =>
        Second?.WithHalvedSteps() is { } finer ? this with { Second = finer } : null;

    /// <summary>The same lives, as the holders of a contract that was issued so many years ago.</summary>
    internal virtual MortalityModel InsuredFor(double years) =>
        Second?.InsuredFor(years) is { } second && !ReferenceEquals(second, Second) ? this with { Second = second } : this;

    /// <summary>The last time, in years, up to which the first life's survival is known.</summary>
    internal virtual double YearsCovered() => double.PositiveInfinity;

    /// <summary><see cref="Survival"/>, remembered for the last times: every thread of a control problem asks for the same.</summary>
    internal IReadOnlyList<double> SurvivalOn(double[] times)
    {
        if (!Remembered.TryGetValue(this, out Curve? curve) || !curve.Times.SequenceEqual(times))
            Remembered.AddOrUpdate(this, curve = new Curve(times, Survival(times)));
        return curve.Survival;
    }

    /// <summary>The first life's survival without its multiplier, for one or more checked times.</summary>
    protected abstract double[] SurvivalAt(double[] times);

    /// <summary>The first life's survival with its multiplier.</summary>
    private protected virtual double[] OwnSurvival(double[] times) =>
        Multiplier is null ? SurvivalAt(times)
        : CreateSimulator([0, 1]).Force.Count == 0 ? Multiplier.Scale(SurvivalAt, times)
        : throw new InvalidInputException(
            "mortality.multiplier", $"cannot scale the mean survival of {GetType().Name}, whose force is random. Remove it.");

    private protected virtual double[] OwnSurvivalOnDates(double[] dates) => OwnSurvival(dates);

    private protected virtual MortalitySimulator OwnSimulator(IReadOnlyList<double> dates, bool byTrapezoid) =>
        ScaledSimulator.Of(CreateSimulator, Multiplier, dates);

    private double[] Either(Func<MortalityModel, double[]> survival) =>
        Each(survival).Aggregate((first, second) => [.. first.Zip(second, Either)]);

    [GeneratedRegex(@"(?<![\w/\\.-])mortality(?=\.(?!csv|xml|xls|txt)[a-z])")]
    private static partial Regex FirstKey { get; }

    private sealed record Curve(double[] Times, IReadOnlyList<double> Survival);
}

/// <summary>Steps the mortality of one block of paths from date to date. Death is not drawn: paths carry its probability.</summary>
public abstract class MortalitySimulator
{
    private readonly Rows survival = new(1);

    /// <summary>Creates the rows of one life.</summary>
    /// <param name="stochastic">Whether the simulator fills <see cref="Force"/> and <see cref="Shock"/>.</param>
    protected MortalitySimulator(bool stochastic)
        : this(stochastic ? 1 : 0)
    {
    }

    private protected MortalitySimulator(int randomLives) => (Force, Shock) = (new Rows(randomLives), new Rows(randomLives));

    /// <summary>exp(−∫μ) from time 0 to the current date.</summary>
    public Span<float> Survival => survival[0];

    /// <summary>μ on the current date: a row for each life whose force is random.</summary>
    public Rows Force { get; }

    /// <summary>The noise in μ over the last period, of mean zero; no row where μ is certain.</summary>
    public Rows Shock { get; }

    /// <summary>Sets the rows to date 0 of another block of paths.</summary>
    public abstract void Start(Draw draw);

    /// <summary>Moves from the date before <paramref name="toDate"/> to that date.</summary>
    public abstract void Advance(int toDate);
}
