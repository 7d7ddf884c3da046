using System.Numerics;
using DeepLsmc.Contracts;
using DeepLsmc.Formulas;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// Follows an annuity whose lapses depend on the path. It books the guarantee cost in full. Of the fund's own flows it books only
/// what they differ by from those under the plain lapse table, which <see cref="FundFlows"/> knows with far less noise.
/// Every path lapses on every date, but stripes take turns at booking, as in <see cref="GuaranteeKernel"/>. One per thread.
/// </summary>
internal sealed class DynamicLapseKernel
{
    // Keeps the arithmetic clear of denormal numbers, which are slow.
    private const float SmallestShare = 1e-20f;

    private readonly Rows shortRate = new(1);
    private readonly Rows persistence = new(1);
    private readonly AnnuityBlock block;

    public DynamicLapseKernel() => block = new AnnuityBlock(scope => scope.Given[FormulaScope.ShortRate] = Operand.Of(shortRate));

    public static bool ReadsShortRate(VariableAnnuity contract) =>
        contract.Lapse?.Multiplier?.Contains(FormulaScope.ShortRate, StringComparison.OrdinalIgnoreCase) == true;

    /// <param name="schedule">The contract.</param>
    /// <param name="stripes">Those of one block.</param>
    /// <param name="ledgers">One that gets the sums, or one for each stripe.</param>
    /// <exception cref="InvalidInputException">The multiplier is negative on some path, or no number.</exception>
    public void Add(AnnuitySchedule schedule, ReadOnlySpan<Stripe> stripes, params ReadOnlySpan<BookLedger<float>> ledgers)
    {
        ReadOnlySpan<AnnuityStep> steps = schedule.Steps;
        float fund = (float)schedule.Calendar.Contract.InitialFund;
        bool readsRate = ReadsShortRate(schedule.Calendar.Contract);
        persistence[0].Fill(1);
        for (int date = 0; date < steps.Length; date++)
        {
            for (int index = 0; index < stripes.Length; index++)
            {
                Span<Vector<float>> growth = stripes[index].Growth[steps[date].Date].Vectors();
                Span<Vector<float>> funds = Of(block.Fund, index).Vectors();
                for (int v = 0; v < funds.Length; v++)
                    funds[v] = fund * steps[date].Units * growth[v];
                if (readsRate)
                    stripes[index].ShortRate[steps[date].Date].CopyTo(Of(shortRate[0], index));
            }

            block.MoveTo(schedule.Calendar, date);
            int turns = date == steps.Length - 1 ? 1 : Math.Min(schedule.Turns, stripes.Length);
            for (int index = date % turns; date > 0 && index < stripes.Length; index += turns)
                Book(schedule, date, stripes[index], index, turns, ledgers[index % ledgers.Length]);
            Lapse();
        }
    }

    private static Span<float> Of(Span<float> row, int stripe) => row.Slice(stripe * Stripe.Groups, Stripe.Groups);

    private void Lapse()
    {
        Span<Vector<float>> stays = persistence.Vectors(0);
        Span<Vector<float>> share = block.LapseShare.Vectors();
        for (int v = 0; v < stays.Length; v++)
            stays[v] = (stays[v] - (stays[v] * share[v])).AtLeast(SmallestShare);
    }

    /// <summary>Books a date so many times over, before its lapses have left. Nobody lapses at maturity.</summary>
    private void Book(AnnuitySchedule schedule, int date, Stripe stripe, int index, float times, BookLedger<float> ledger)
    {
        ref readonly AnnuityStep step = ref schedule.Steps[date];
        ref readonly AnnuityStep before = ref schedule.Steps[date - 1];
        bool matures = date == schedule.Calendar.LastDate;
        float perFund = (float)(times / schedule.Calendar.Contract.InitialFund);
        float wasAlive = (float)schedule.Survival[date - 1];
        float alive = (float)schedule.Survival[date];
        float dying = (float)(schedule.Survival[date - 1] - schedule.Survival[date]);
        float feeUnits = (float)(times * (before.ExactUnits - step.ExactUnits));
        float units = times * step.Units;
        float unitsBefore = times * before.Units;
        Span<Vector<float>> growth = stripe.Growth[step.Date].Vectors();
        Span<Vector<float>> discount = stripe.Discount[step.Date].Vectors();
        Span<Vector<float>> dividends = stripe.Dividends[step.Date].Vectors();
        Span<Vector<float>> dividendsBefore = stripe.Dividends[before.Date].Vectors();
        Span<Vector<float>> stays = Of(persistence[0], index).Vectors();
        Span<Vector<float>> share = Of(block.LapseShare, index).Vectors();
        Span<Vector<float>> deathBase = Of(block.DeathBase, index).Vectors();
        Span<Vector<float>> maturityBase = Of(block.MaturityBase, index).Vectors();
        Span<Vector<float>> present = ledger.Present.Vectors();
        Span<Vector<float>> flows = ledger.Flows[(step.Year * FundLedger.Kinds * Stripe.Groups)..].Vectors();
        int line = Stripe.Groups / Vector<float>.Count;
        for (int v = 0; v < line; v++)
        {
            Vector<float> fund = units * growth[v];
            Vector<float> died = dying * stays[v];
            Vector<float> cost = died * ((perFund * deathBase[v]) - fund).AtLeast(0);
            Vector<float> onDeaths = (died - step.Died) * fund;
            Vector<float> lapsing = ((alive * stays[v] * share[v]) - (float)step.Lapsed) * fund;
            Vector<float> charges = (float)step.Charge * lapsing;
            Vector<float> paidOut = (dividends[v] - dividendsBefore[v]) / discount[v].AtLeast(1e-30f);
            Vector<float> moreInForce = (wasAlive * stays[v]) - (float)before.InForce;
            Vector<float> fees = moreInForce * ((feeUnits * growth[v]) + (unitsBefore * paidOut));
            flows[((int)CashFlow.DeathBenefits * line) + v] += onDeaths + cost;
            Vector<float> paid = onDeaths + lapsing - charges;
            if (matures)
            {
                Vector<float> final = alive * stays[v] * ((perFund * maturityBase[v]) - fund).AtLeast(0);
                Vector<float> onMaturity = ((alive * stays[v]) - (float)step.InForce) * fund;
                flows[((int)CashFlow.MaturityBenefits * line) + v] += onMaturity + final;
                cost += final;
                paid += onMaturity;
            }

            flows[((int)CashFlow.GuaranteeCost * line) + v] += cost;
            flows[((int)CashFlow.FeeIncome * line) + v] += fees;
            flows[((int)CashFlow.ChargeIncome * line) + v] += charges;
            flows[((int)CashFlow.SurrenderBenefits * line) + v] += lapsing - charges;
            present[((int)PresentValue.GuaranteeCost * line) + v] += discount[v] * cost;
            present[((int)PresentValue.FeeIncome * line) + v] += discount[v] * fees;
            present[((int)PresentValue.ChargeIncome * line) + v] += discount[v] * charges;
            present[((int)PresentValue.FundPaid * line) + v] += discount[v] * paid;
        }
    }
}
