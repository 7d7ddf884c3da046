using System.Numerics;
using DeepLsmc.Contracts;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>One date of an annuity. Shares are of the holders today, with lapses by the table and no multiplier.</summary>
internal struct AnnuityStep
{
    /// <summary>Its index among the dates of the book.</summary>
    public int Date;

    /// <summary>The share that died in the period.</summary>
    public double Died;

    /// <summary>From today, from 0.</summary>
    public int Year;

    /// <summary>The share that lapses on the date.</summary>
    public double Lapsed;

    /// <summary>The share that is in force after the date, or that matures on it.</summary>
    public double InForce;

    /// <summary>u, the units of the asset in the fund, which is u·S.</summary>
    public double Units;

    /// <summary>The share of a lapsing fund that the insurer keeps.</summary>
    public double Charge;
}

/// <summary>All that is certain about an annuity on a life, laid on the dates of a book.</summary>
internal sealed class AnnuitySchedule
{
    private AnnuityStep[] steps = [];

    public AnnuityCalendar Calendar { get; private set; } = null!;

    public ReadOnlySpan<AnnuityStep> Steps => steps.AsSpan(0, Calendar.Times.Length);

    /// <summary>So many stripes take turns at booking a date. One round of them spans at most a year.</summary>
    public int Turns { get; private set; }

    /// <summary>Takes on another contract, in the same memory.</summary>
    /// <param name="program">The contract.</param>
    /// <param name="bookDates">Each of its dates falls on the nearest of these.</param>
    /// <param name="mostTurns">A power of two that divides the number of stripes.</param>
    public void Lay(AnnuityProgram program, double[] bookDates, int mostTurns)
    {
        Turns = Math.Min(mostTurns, 1 << BitOperations.Log2((uint)program.DatesPerYear));
        Calendar = program.Calendar;
        IReadOnlyList<double> survival = program.Survival;
        double[] times = program.Times;
        int[] places = BookWalker.Places(times, bookDates);
        if (steps.Length < times.Length)
            steps = new AnnuityStep[times.Length];
        double persistence = 1;
        double lapsing = 0;
        (double Rate, double Period) last = default;
        for (int date = 0; date < times.Length; date++)
        {
            double rate = program.LapseRate(date);
            double period = date == 0 ? 0 : Math.Round(times[date] - times[date - 1], 13);
            if ((rate, period) != last)
                lapsing = 1 - Math.Pow(1 - rate, period);
            last = (rate, period);
            steps[date] = new AnnuityStep
            {
                Date = places[date],
                Units = program.Units(date),
                Died = date == 0 ? 0 : persistence * (survival[date - 1] - survival[date]),
                Lapsed = persistence * survival[date] * lapsing,
                InForce = persistence * survival[date] * (1 - lapsing),
                Charge = rate > 0 ? program.Charge(date) : 0,
                Year = Ledger.YearOf(times[date]),
            };
            persistence *= 1 - lapsing;
        }
    }
}
