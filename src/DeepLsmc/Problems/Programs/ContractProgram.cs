using System.Collections.Concurrent;
using DeepLsmc.Mortality;
using DeepLsmc.Programs;

namespace DeepLsmc.Problems;

/// <summary>
/// A contract as a program: what happens on a date, and the numbers that this reads. Contracts of one <see cref="Shape"/> share
/// the first, with its code, so a book of many rows is written and compiled once. One per thread.
/// </summary>
/// <param name="times">Of the contract's dates, from 0.</param>
/// <param name="setting">The market.</param>
/// <param name="life">Null if nobody dies.</param>
internal abstract class ContractProgram(double[] times, Setting setting, MortalityModel? life)
{
    private const int MostRemembered = 256;

    private static readonly ConcurrentDictionary<object, ProgramDate[]> Written = [];

    public double[] Times => times;

    /// <summary>It may give way to another of the same shape, such as a shifted market.</summary>
    public Setting Setting { get; set; } = setting;

    public MortalityModel? Life => life;

    /// <summary>Most of its dates are multiples of one over this, in years.</summary>
    public virtual int DatesPerYear => 1;

    /// <summary>By date, the mean probability of being alive.</summary>
    public IReadOnlyList<double> Survival
    {
        get => field ??= life is null ? [.. times.Select(_ => 1.0)] : MeanSurvival(life);
        set;
    }

    /// <exception cref="InvalidInputException">The contract's terms do not fit each other, the market or the life.</exception>
    public ProgramDate Date => field ??= FindOrWrite();

    /// <summary>Equal for contracts that <see cref="Write"/> treats alike, whatever their numbers.</summary>
    protected abstract object Shape { get; }

    /// <summary>What is unlikely to do what its writer meant, on these dates and with these numbers.</summary>
    /// <exception cref="InvalidInputException">It is sure to fail on some date.</exception>
    public virtual IEnumerable<string> Review() => [];

    /// <summary>False if the terms and the dates alone leave a flow at 0, whatever the paths.</summary>
    public bool MayPay(string flow)
    {
        SharedNumbers numbers = Date.NumbersOf(this);
        Payment[] payments = [.. Date.Payments.Where(payment => payment.Flow == flow)];
        return Enumerable.Range(1, times.Length - 1).Any(date =>
        {
            numbers.MoveTo(this, date);
            return payments.Any(payment => numbers.Settled(payment.Amount) != 0
                && (payment.Occasion != Occasion.Lapse || numbers.Settled(Date.LapseShare!) != 0));
        });
    }

    /// <summary>Says what happens on a date. Its readers must take their numbers from the program that they are given.</summary>
    protected abstract void Write(ProgramDate date);

    protected virtual IReadOnlyList<double> MeanSurvival(MortalityModel life) => life.Survival(times);

    private ProgramDate FindOrWrite()
    {
        object key = (GetType(), Shape, Setting.Shape, life is null, life?.AgeToday is null);
        ProgramDate[] known = Written.GetValueOrDefault(key) ?? [];
        if (Array.Find(known, date => date.Serves(this)) is { } found)
            return found;
        var written = new ProgramDate(this, Write);
        if (Written.Count >= MostRemembered || known.Length >= MostRemembered)
            Written.Clear();
        Written[key] = [.. Written.GetValueOrDefault(key) ?? [], written];
        return written;
    }
}
