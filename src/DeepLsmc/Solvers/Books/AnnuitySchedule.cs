using System.Numerics;
using DeepLsmc.Contracts;

namespace DeepLsmc.Solvers.Books;

/// <summary>One date of an annuity. Shares are of the holders today, with lapses by the table and no multiplier.</summary>
internal struct AnnuityStep
{
    /// <summary>Its index among the dates of the book.</summary>
    public int Date;

    /// <summary>u = exp(−fee·t), so that the fund is u·X times today's.</summary>
    public float Units;

    /// <summary>The share that died in the period.</summary>
    public float Died;

    /// <summary>From today, from 0.</summary>
    public int Year;

    /// <summary>The share that lapses on the date.</summary>
    public double Lapsed;

    /// <summary>The share that is in force after the date, or that matures on it.</summary>
    public double InForce;

    /// <summary><see cref="Units"/> in full.</summary>
    public double ExactUnits;

    /// <summary>The share of a lapsing fund that the insurer keeps.</summary>
    public double Charge;
}

/// <summary>All that is certain about an annuity on a life, laid on the dates of a book. Amounts are in funds of today.</summary>
internal sealed class AnnuitySchedule
{
    private AnnuityStep[] steps = [];

    public AnnuityCalendar Calendar { get; private set; } = null!;

    /// <summary>The probability of being alive, by date.</summary>
    public IReadOnlyList<double> Survival { get; private set; } = [];

    public ReadOnlySpan<AnnuityStep> Steps => steps.AsSpan(0, Calendar.Times.Length);

    public int Years => Steps[^1].Year + 1;

    /// <summary>So many stripes take turns at booking a date. One round of them spans at most a year.</summary>
    public int Turns { get; private set; }

    /// <summary>Takes on another contract, in the same memory.</summary>
    /// <param name="calendar">The contract.</param>
    /// <param name="survival">On its dates.</param>
    /// <param name="bookDates">Each of its dates falls on the nearest of these.</param>
    /// <param name="mostTurns">A power of two that divides the number of stripes.</param>
    public void Lay(AnnuityCalendar calendar, IReadOnlyList<double> survival, double[] bookDates, int mostTurns)
    {
        Turns = Math.Min(mostTurns, 1 << BitOperations.Log2((uint)calendar.Contract.DatesPerYear));
        Calendar = calendar;
        Survival = survival;
        double[] times = calendar.Times;
        if (steps.Length < times.Length)
            steps = new AnnuityStep[times.Length];
        VariableAnnuity contract = calendar.Contract;
        double persistence = 1;
        for (int date = 0, place = 0; date < times.Length; date++)
        {
            double time = times[date];
            while (place + 1 < bookDates.Length && bookDates[place + 1] - time < time - bookDates[place])
                place++;
            double units = Math.Exp(-contract.Fee * time);
            double rate = calendar.LapseRate(date);
            double lapsing = rate > 0 ? 1 - Math.Pow(1 - rate, time - times[date - 1]) : 0;
            steps[date] = new AnnuityStep
            {
                Date = place,
                Units = (float)units,
                ExactUnits = units,
                Died = date == 0 ? 0 : (float)(persistence * (survival[date - 1] - survival[date])),
                Lapsed = persistence * survival[date] * lapsing,
                InForce = persistence * survival[date] * (1 - lapsing),
                Charge = rate > 0 ? calendar.Charge(date) : 0,
                Year = InsurerPass.YearOf(time),
            };
            persistence *= 1 - lapsing;
        }
    }
}
