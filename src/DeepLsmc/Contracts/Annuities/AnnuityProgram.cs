using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Programs;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>A <see cref="VariableAnnuity"/> as a program.</summary>
internal sealed class AnnuityProgram(AnnuityCalendar calendar, Setting setting, MortalityModel? life)
    : AccountProgram(calendar.Contract, calendar.Times, setting, life)
{
    public AnnuityCalendar Calendar => calendar;

    public VariableAnnuity Contract => calendar.Contract;

    public override int DatesPerYear => Contract.DatesPerYear;

    public override Lapses? Lapse => Contract.Lapse;

    protected override object Shape => (
        Contract.MaturityTerms.Ratchets, Contract.DeathTerms.Ratchets, Contract.MaturityLeads, Contract.StrikeMoves,
        AnnuityScaling.SeesDeathBase(Contract), Lapse is null, Lapse?.Multiplier);

    public override int PolicyYear(int date) => calendar.PolicyYear(date);

    public override double Charge(int date) => calendar.Charge(date);

    public override IEnumerable<string> Review()
    {
        if (Contract.GuaranteeIsIdle)
            yield return "contract.guarantee plays no part: each benefit has a base of its own, or is false.";
        if ((Contract.MaturityTerms.Moves || Contract.DeathTerms.Moves) && calendar.DaysShortOfAnniversary is { } days)
        {
            yield return Invariant($"contract.maturity falls {days:G2} days short of an anniversary, so that one brings no ")
                + "roll-up and no ratchet. If the contract ends on it, make elapsed + maturity whole, or give a date.";
        }

        if (!Contract.MaturityTerms.Pays && Lapse?.Formula?.Mentions(BaseName) == true)
            yield return $"{MultiplierKey} reads {BaseName}, which is 0: there is no maturity benefit. Try {DeathBaseName}.";
        if (!Contract.DeathTerms.Pays && Lapse?.Formula?.Mentions(DeathBaseName) == true)
            yield return $"{MultiplierKey} reads {DeathBaseName}, which is 0 here: the contract has no death benefit.";
    }

    protected override IReadOnlyList<double> MeanSurvival(MortalityModel life) => life.SurvivalOnDates(Times);

    protected override void Write(ProgramDate date)
    {
        Value fund = GrowFund(date, left: date.Builder.Constant(1));
        Value maturityBase = MoveBase(date, BaseName, annuity => annuity.MaturityTerms, fund);
        Value deathBase = MoveBase(date, DeathBaseName, annuity => annuity.DeathTerms, fund);
        PayBenefit(date, InsurerFlows.DeathBenefits, Occasion.Death, fund.Apply(Operations.Max, deathBase), fund);
        PayBenefit(date, InsurerFlows.MaturityBenefits, Occasion.Maturity, fund.Apply(Operations.Max, maturityBase), fund);
        ApplyLapses(date, fund, maturityBase, deathBase);
        PayLeavers(date, Occasion.Holder, fund);

        // (D − F)/(D + F) is about half of log(D/F), and stays within ±1.
        if (AnnuityScaling.SeesDeathBase(Contract))
            date.Factors[DeathBaseName] = (deathBase - fund) / (deathBase + fund).Apply(Operations.Max, 1e-30);
        if (!Contract.StrikeMoves)
            return;
        Value toCome = date.ByDate<AnnuityProgram>((program, day) =>
            program.Calendar.GrowthAfter(program.Contract.LeadTerms, day));
        Value strike = FollowBase(date, fund, Contract.MaturityLeads ? maturityBase : deathBase, toCome);
        if (Contract.LeadTerms.Ratchets && AnnuityScaling.DependOnSize(Contract.Lapse))
            date.Factors[BaseName] = strike.Apply(Operations.Log);
    }

    /// <summary>On an anniversary a base rolls up, and then may rise to the fund. Without ratchets all paths share it.</summary>
    private Value MoveBase(ProgramDate date, string name, Func<VariableAnnuity, BaseTerms> terms, Value fund)
    {
        Value start = date.ByRow<AnnuityProgram>(program => terms(program.Contract).Start);
        Value soFar = date.ByDate<AnnuityProgram>((program, day) => program.Calendar.GrowthUntil(terms(program.Contract), day));
        if (!terms(Contract).Ratchets)
            return start * soFar;
        Value anniversary = date.ByDate<AnnuityProgram>((program, day) => program.Calendar.IsAnniversary(day));
        Value growth = date.ByRow<AnnuityProgram>(program => 1 + terms(program.Contract).RollUp);
        Value ratchets = date.ByDate<AnnuityProgram>((program, day) => program.Calendar.Ratchets(terms(program.Contract), day));
        Value before = date.IsStart.Choose(start, date.Recall(name));
        Value grown = anniversary.Choose(before * growth, before);
        return date.Keep(name, ratchets.Choose(grown.Apply(Operations.Max, fund), grown));
    }
}
