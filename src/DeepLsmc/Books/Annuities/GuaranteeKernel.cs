using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using DeepLsmc.Contracts;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Books;

/// <summary>
/// The guarantee cost of an annuity whose lapses are certain: Σ died·(B − u·S)⁺ over the dates, and the same at maturity.
/// Neighbouring dates cost nearly the same, so stripes take turns: each books the deaths of every k-th date, k times over.
/// That adds no bias and little noise. Every stripe sees every ratchet, and the maturity.
/// </summary>
internal sealed class GuaranteeKernel
{
    /// <summary>The largest k.</summary>
    public const int MostTurns = 8;

    private readonly List<Visit>[] turns = [.. Enumerable.Range(0, MostTurns).Select(_ => new List<Visit>())];
    private int count;
    private float deathStart;
    private float maturityStart;
    private Visit maturity;

    /// <summary>Lists what each turn has to do for a contract.</summary>
    public void Lay(AnnuitySchedule schedule)
    {
        AnnuityCalendar calendar = schedule.Calendar;
        VariableAnnuity contract = calendar.Contract;
        BaseTerms onDeath = contract.DeathTerms;
        BaseTerms atMaturity = contract.MaturityTerms;
        count = schedule.Turns;
        deathStart = (float)onDeath.Start;
        maturityStart = (float)atMaturity.Start;
        Array.ForEach(turns, visits => visits.Clear());

        // Bases are kept net of their roll-ups so far, so that only a ratchet moves them.
        double deathGrowth = 1;
        double maturityGrowth = 1;
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        for (int date = 0; date < steps.Length; date++)
        {
            ref readonly AnnuityStep step = ref steps[date];
            deathGrowth *= calendar.Growth(onDeath, date);
            maturityGrowth *= calendar.Growth(atMaturity, date);
            float deathUnits = (float)(step.Units / deathGrowth);
            float maturityUnits = (float)(step.Units / maturityGrowth);
            var ratchet = new Visit(step.Date * Rows.Stride, LineOf(step.Year, InsurerFlows.DeathLine), deathUnits, 0)
            {
                DeathRatchet = calendar.Ratchets(onDeath, date) ? deathUnits : 0,
                MaturityRatchet = calendar.Ratchets(atMaturity, date) ? maturityUnits : 0,
            };
            for (int turn = 0; turn < count && ratchet.DeathRatchet + ratchet.MaturityRatchet > 0; turn++)
                turns[turn].Add(ratchet);
            if (step.Died > 0 && onDeath.Pays)
                turns[date % count].Add(ratchet with { Weight = (float)(count * step.Died * deathGrowth) });
            if (date == calendar.LastDate)
            {
                int line = LineOf(step.Year, InsurerFlows.MaturityLine);
                maturity = new Visit(ratchet.Place, line, maturityUnits, (float)(step.InForce * maturityGrowth));
            }
        }
    }

    /// <summary>Books the cost's present value, and by year its cash under the benefits that pay it.</summary>
    /// <param name="stripe">The paths.</param>
    /// <param name="index">Its number among the stripes.</param>
    /// <param name="ledger">Gets the sums.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Add(Stripe stripe, int index, BookLedger<float> ledger)
    {
        Span<Visit> visits = CollectionsMarshal.AsSpan(turns[index % count]);
        fixed (Visit* first = visits)
        fixed (float* prices = stripe.Price(0), discount = stripe.Discount(0))
        fixed (float* flows = ledger.Cash, total = ledger[InsurerFlows.CostLine])
        {
            // The dates are scattered, so the processor cannot foresee them. Asking for all at once lets the waits overlap.
            for (int visit = 0; Sse.IsSupported && visit < visits.Length; visit++)
            {
                for (int lane = 0; lane < Stripe.Groups; lane += Rows.CacheLine)
                    Sse.Prefetch0(prices + first[visit].Place + lane);
            }

            for (int lane = 0; lane < Stripe.Groups; lane += 2 * Vector<float>.Count)
                Follow(first, first + visits.Length, prices + lane, discount + lane, flows + lane, total + lane);
        }
    }

    private static int LineOf(int year, int flow) => ((year * InsurerFlows.All.Length) + flow) * Stripe.Groups;

    /// <summary>Two vectors of paths from the first date to the last, with their bases and their sum in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Follow(Visit* visit, Visit* end, float* prices, float* discount, float* flows, float* total)
    {
        Pair deathBase = Pair.Of(deathStart);
        Pair maturityBase = Pair.Of(maturityStart);
        Pair present = Pair.Of(0);
        for (; visit < end; visit++)
        {
            Pair x = Pair.At(prices + visit->Place);
            if (visit->Weight == 0)
            {
                deathBase = deathBase.AtLeast(x.Times(visit->DeathRatchet));
                maturityBase = maturityBase.AtLeast(x.Times(visit->MaturityRatchet));
                continue;
            }

            Pair cost = deathBase.Shortfall(visit->Units, x).Times(visit->Weight);
            cost.AddTo(flows + visit->Line);
            present = present.PlusProduct(cost, Pair.At(discount + visit->Place));
        }

        Pair final = maturityBase.Shortfall(maturity.Units, Pair.At(prices + maturity.Place)).Times(maturity.Weight);
        final.AddTo(flows + maturity.Line);
        present.PlusProduct(final, Pair.At(discount + maturity.Place)).AddTo(total);
    }

    /// <summary>
    /// A benefit that costs Weight·(B − Units·S)⁺; or with no weight, a ratchet of each base B to its factor times S.
    /// </summary>
    /// <param name="Place">Of the date, from the first.</param>
    /// <param name="Line">Of the benefit and its year, in the ledger's flows.</param>
    /// <param name="Units">u, over the base's roll-ups so far.</param>
    /// <param name="Weight">The share that is paid, times those roll-ups.</param>
    private readonly record struct Visit(int Place, int Line, float Units, float Weight)
    {
        public float DeathRatchet { get; init; }

        public float MaturityRatchet { get; init; }
    }

    private readonly unsafe struct Pair(Vector<float> low, Vector<float> high)
    {
        private readonly Vector<float> low = low;
        private readonly Vector<float> high = high;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Of(float value) => new(new Vector<float>(value), new Vector<float>(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair At(float* place) => new(Vector.Load(place), Vector.Load(place + Vector<float>.Count));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Times(float factor) => new(factor * low, factor * high);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair PlusProduct(Pair a, Pair b) =>
            new(Vector.MultiplyAddEstimate(a.low, b.low, low), Vector.MultiplyAddEstimate(a.high, b.high, high));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair AtLeast(Pair other) => new(Vector.MaxNative(other.low, low), Vector.MaxNative(other.high, high));

        /// <summary>(B − u·S)⁺, for the base B.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Shortfall(float units, Pair x) => PlusProduct(Of(-units), x).AtLeast(Of(0));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(float* place)
        {
            Pair before = At(place);
            (before.low + low).Store(place);
            (before.high + high).Store(place + Vector<float>.Count);
        }
    }
}
