using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DeepLsmc.Contracts;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// The guarantee cost of an annuity whose lapses are certain: Σ died·(B − u·X)⁺ over the dates, and the same at maturity.
/// Bases and sums stay in registers from the first date to the last.
/// </summary>
internal static class GuaranteeKernel
{
    public static void Add(AnnuitySchedule schedule, Stripe stripe, BookLedger<float> ledger)
    {
        for (int lane = 0; lane < Stripe.Groups; lane += 2 * Vector<float>.Count)
            Follow(schedule, stripe, ledger, lane);
    }

    /// <summary>Two vectors of paths at once, so that neither sum waits for its last addition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Follow(AnnuitySchedule schedule, Stripe stripe, BookLedger<float> ledger, int lane)
    {
        VariableAnnuity contract = schedule.Calendar.Contract;
        float deathStart = (float)(contract.DeathTerms.Start / contract.InitialFund);
        float maturityStart = (float)(contract.MaturityTerms.Start / contract.InitialFund);
        fixed (AnnuityStep* first = schedule.Steps)
        fixed (float* growth = stripe.Growth.All[lane..], discount = stripe.Discount.All[lane..])
        fixed (float* flows = ledger.Flows[lane..], total = ledger[PresentValue.GuaranteeCost][lane..])
        {
            AnnuityStep* last = first + schedule.Steps.Length - 1;
            Pair death = Pair.Of(deathStart);
            Pair maturity = Pair.Of(maturityStart);
            Pair inYear = default;
            Pair present = default;
            for (AnnuityStep* step = first; step <= last; step++)
            {
                nint place = (nint)step->Date * Stripe.Groups;
                Pair x = Pair.At(growth + place);
                if (step->IsAnniversary)
                {
                    death = death.Moved(step->Death, x);
                    maturity = maturity.Moved(step->Maturity, x);
                }

                Pair cost = death.Shortfall(step->Units, x).Times(step->Died);
                inYear = inYear.Plus(cost);
                present = present.PlusProduct(cost, Pair.At(discount + place));
                if (step->EndsYear)
                {
                    Book(inYear, flows, step->Year, CashFlow.DeathBenefits);
                    inYear = default;
                }
            }

            nint end = (nint)last->Date * Stripe.Groups;
            Pair final = maturity.Shortfall(last->Units, Pair.At(growth + end)).Times((float)last->InForce);
            Book(final, flows, last->Year, CashFlow.MaturityBenefits);
            present.PlusProduct(final, Pair.At(discount + end)).AddTo(total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Book(Pair cost, float* flows, int year, CashFlow benefit)
    {
        float* ofYear = flows + (year * FundLedger.Kinds * Stripe.Groups);
        cost.AddTo(ofYear + ((int)CashFlow.GuaranteeCost * Stripe.Groups));
        cost.AddTo(ofYear + ((int)benefit * Stripe.Groups));
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly unsafe struct Pair(Vector<float> low, Vector<float> high)
    {
        private readonly Vector<float> low = low;
        private readonly Vector<float> high = high;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Of(float value) => new(new Vector<float>(value), new Vector<float>(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair At(float* place) => new(Vector.Load(place), Vector.Load(place + Vector<float>.Count));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(Pair other) => new(low + other.low, high + other.high);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Times(float factor) => new(factor * low, factor * high);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair PlusProduct(Pair a, Pair b) =>
            new(Vector.MultiplyAddEstimate(a.low, b.low, low), Vector.MultiplyAddEstimate(a.high, b.high, high));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Moved(BaseMove move, Pair x) => new(
            Vector.MaxNative(move.Growth * low, move.Ratchet * x.low), Vector.MaxNative(move.Growth * high, move.Ratchet * x.high));

        /// <summary>(B − u·X)⁺, for the base B.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Shortfall(float units, Pair x)
        {
            Pair lacking = PlusProduct(Of(-units), x);
            return new Pair(lacking.low.AtLeast(0), lacking.high.AtLeast(0));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(float* place)
        {
            Pair sum = Plus(At(place));
            sum.low.Store(place);
            sum.high.Store(place + Vector<float>.Count);
        }
    }
}
