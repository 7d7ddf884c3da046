using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary><see cref="StaticWithdrawals"/> as a program.</summary>
internal sealed class WithdrawalProgram(StaticWithdrawals contract, Setting setting, MortalityModel? life)
    : AccountProgram(contract, contract.Times(), setting, life)
{
    public override int DatesPerYear => (contract.Terms as Gmwb)?.DatesPerYear ?? 1;

    public override Lapses? Lapse => contract.Lapse;

    protected override object Shape => (contract.Terms.GetType(), Lapse is null, Lapse?.Multiplier);

    private Gmwb Gmwb => (Gmwb)contract.Terms;

    private Glwb Glwb => (Glwb)contract.Terms;

    public override int PolicyYear(int date) =>
        contract.Lifetime is { } lifetime ? lifetime.PolicyYears + date : (date + Gmwb.DatesPerYear - 1) / Gmwb.DatesPerYear;

    public override double Charge(int date) =>
        contract.Terms is Glwb ? Glwb.SurrenderCharges.ElementAtOrDefault(PolicyYear(date) - 1) : Gmwb.Penalty;

    public override IEnumerable<string> Review()
    {
        if (contract.Lifetime?.Notice is { } notice)
            yield return notice;
        if (Lapse is not null && Lapse.Formula?.Mentions(FundName) != true)
        {
            yield return "contract.lapse also takes holders whose account is empty, who then give up their income for nothing. "
                + "To keep them, add multiplier = \"fund > 0\".";
        }
    }

    protected override IReadOnlyList<double> MeanSurvival(MortalityModel life) =>
        contract.Lifetime?.Survival ?? base.MeanSurvival(life);

    protected override void Write(ProgramDate date)
    {
        Value left = date.IsStart.Choose(date.Builder.Constant(1), date.Recall(nameof(left)));
        Value account = GrowFund(date, left);
        Value after = contract.Terms is Glwb ? WriteGlwb(date, account) : WriteGmwb(date, account);
        Value kept = after / account.Apply(Operations.Max, 1e-30);
        date.Hints[nameof(ContractDate.UnitsLeft)] = date.Keep(nameof(left), left * kept);
    }

    /// <summary>Pays a withdrawal even from an empty account, and returns what is left of that.</summary>
    private static Value Withdraw(ProgramDate date, Value account, Value amount)
    {
        Value after = (account - amount).Apply(Operations.Plus);
        PayBenefit(date, InsurerFlows.WithdrawalBenefits, Occasion.Survival, amount, account.Apply(Operations.Min, amount));
        return after;
    }

    private Value WriteGmwb(ProgramDate date, Value account)
    {
        Value premium = date.ByRow<WithdrawalProgram>(program => program.Gmwb.Premium);
        Value amount = date.ByRow<WithdrawalProgram>(program => program.Gmwb.Amount);
        Value remaining = premium - (amount * date.ByDate<WithdrawalProgram>((_, day) => Math.Max(0, day - 1)));
        Value benefit = account.Apply(Operations.Max, remaining);
        PayBenefit(date, InsurerFlows.DeathBenefits, Occasion.Death, benefit, account);
        PayBenefit(date, InsurerFlows.MaturityBenefits, Occasion.Maturity, benefit, account);
        Value drawn = amount.Unless(date.IsStart).Unless(date.IsLast);
        Value after = Withdraw(date, account, drawn);
        ApplyLapses(date, after, remaining - drawn, remaining - drawn);

        // The value bends where the account meets the remaining guarantee, so moneyness is measured against that.
        date.Hints[nameof(ContractDate.Level)] = after * (premium / (remaining - drawn));
        return after;
    }

    private Value WriteGlwb(ProgramDate date, Value account)
    {
        Value start = date.ByRow<WithdrawalProgram>(program => program.Glwb.Base ?? program.Glwb.Premium);
        Value rate = date.ByRow<WithdrawalProgram>(program => program.Glwb.WithdrawalRate);
        Value bonus = date.ByRow<WithdrawalProgram>(program => 1 + program.Glwb.Bonus);
        Value waits = date.ByDate<WithdrawalProgram>((program, day) => program.PolicyYear(day) < program.Glwb.FirstWithdrawal);
        Value ratchets = date.ByDate<WithdrawalProgram>((program, day) =>
            program.Glwb.RatchetYears > 0 && program.PolicyYear(day) % program.Glwb.RatchetYears == 0);
        Value before = date.Recall(BaseName);
        date.Pay(InsurerFlows.DeathBenefits, Occasion.Death, account);
        Value after = Withdraw(date, account, (rate * before).Unless(waits).Unless(date.IsStart));
        Value grown = waits.Choose(bonus * before, before);
        Value now = date.Keep(BaseName, date.IsStart.Choose(start, ratchets.Choose(grown.Apply(Operations.Max, after), grown)));
        ApplyLapses(date, after, now, death: date.Builder.Constant(0));
        FollowBase(date, after, now, toCome: date.Builder.Constant(1));
        return after;
    }
}
