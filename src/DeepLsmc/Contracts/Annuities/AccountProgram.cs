using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// What the programs of all annuities share: a fund in the first asset that pays a running fee, benefits that are paid out of it
/// as far as it goes, and a lapse table.
/// </summary>
internal abstract class AccountProgram(StoppingContract contract, double[] times, Setting setting, MortalityModel? life)
    : ContractProgram(times, setting, life)
{
    public const string MultiplierKey = "contract.lapse.multiplier";
    public const string FundName = "fund";
    public const string BaseName = "base";
    public const string DeathBaseName = "death_base";

    /// <summary>Null if the contract has none.</summary>
    public abstract Lapses? Lapse { get; }

    /// <summary>Of the asset, before any withdrawals.</summary>
    public double Units(int date) => contract.Units(Setting.StruckPrices[0], Times[date]);

    /// <summary>From 1, of the period that ends on the date.</summary>
    public abstract int PolicyYear(int date);

    /// <summary>The share of the fund that the insurer keeps from a holder who leaves on the date.</summary>
    public abstract double Charge(int date);

    /// <summary>Per year and before the multiplier, over the period that ends on the date. 0 today and at maturity.</summary>
    public double LapseRate(int date) => Lapse is { Rates: var rates } && date > 0 && date < Times.Length - 1
        ? rates[Math.Min(PolicyYear(date), rates.Count) - 1]
        : 0;

    /// <summary>Books what is paid beyond the fund as the guarantee's cost.</summary>
    protected static void PayBenefit(ProgramDate date, string flow, Occasion occasion, Value paid, Value fromFund)
    {
        date.Pay(flow, occasion, paid);
        date.Pay(InsurerFlows.GuaranteeCost, occasion, paid - fromFund, isMemo: true);
    }

    /// <summary>Those who leave get the fund less the charge.</summary>
    protected static void PayLeavers(ProgramDate date, Occasion occasion, Value fund)
    {
        Value kept = date.ByDate<AccountProgram>((program, day) => 1 - program.Charge(day));
        date.Pay(InsurerFlows.SurrenderBenefits, occasion, kept * fund);
        date.Pay(InsurerFlows.ChargeIncome, occasion, (1 - kept) * fund, isMemo: true);
    }

    /// <summary>
    /// Returns the fund on the date, before anything is paid. The period's fee is what it lacks for having paid that, and for not
    /// getting the dividends.
    /// </summary>
    /// <param name="date">Gets the fee.</param>
    /// <param name="left">The share of the units that withdrawals had left when the period began.</param>
    protected Value GrowFund(ProgramDate date, Value left)
    {
        date.Flows.AddRange(InsurerFlows.All);
        Value units = date.ByDate<AccountProgram>((program, day) => program.Units(day));
        Value unitsBefore = date.ByDate<AccountProgram>((program, day) => program.Units(Math.Max(0, day - 1)));
        Value dividends = date.Builder.Input(MarketRows.Dividends);
        Value discount = date.Builder.Input(MarketRows.Discount).Apply(Operations.Max, 1e-30);
        Value mayPay = date.ByRow<AccountProgram>(program => program.Setting.MayPayDividends ? 1 : 0);
        Value before = date.Recall(MarketRows.Dividends);
        date.Keep(MarketRows.Dividends, mayPay.Choose(dividends, before));
        Value fee = (unitsBefore - units) * date.Prices[0];
        fee = mayPay.Choose(fee + (unitsBefore * (dividends - before) / discount), fee);
        date.Pay(InsurerFlows.FeeIncome, Occasion.Period, left * fee, isMemo: true);
        return left * (Setting.Dates is null ? units * date.Prices[0] : date.Builder.Input(nameof(ContractDate.Level)));
    }

    /// <summary>The share 1 − (1 − min(1, rate × multiplier))^period leaves.</summary>
    /// <param name="date">Gets the lapses, and the fund that stays.</param>
    /// <param name="fund">After the date's withdrawal.</param>
    /// <param name="lead">The base of the living benefit.</param>
    /// <param name="death">That of the death benefit.</param>
    protected void ApplyLapses(ProgramDate date, Value fund, Value lead, Value death)
    {
        date.Account = fund;
        if (Lapse is null)
            return;
        PayLeavers(date, Occasion.Lapse, fund);
        Value rate = date.ByDate<AccountProgram>((program, day) => program.LapseRate(day));
        date.LapseShare = date.ShareInPeriod(rate).Where(rate);
        if (Lapse.Multiplier is not { } text)
            return;
        var scope = new Scope(date.Builder) { Fix = date.Fix };
        scope.Given[FundName] = fund;
        scope.Given[BaseName] = lead;
        scope.Given[DeathBaseName] = death;
        scope.Given["t"] = date.Time;
        MarketNames.AddRates(scope, date, Setting.Market);
        Value multiplier = new FormulaCompiler(scope).Number(new Formula(MultiplierKey, text));

        // An infinite one, as base / fund of an empty fund, makes all lapse.
        Value scaled = (rate * multiplier).Apply(Operations.Min, 1).Where(rate);
        Value root = scaled.Apply(Operations.Sqrt);
        const string Advice = "Look for 0 / 0, or the log or the root of a negative number. Guard it with if.";
        date.Requirements.Add(new(scaled.Apply(Operations.Plus), MultiplierKey, "gives no number", Advice));
        date.Requirements.Add(new(root, MultiplierKey, "is below 0", "It cannot be negative: write max(0, ...) around it."));
        date.TableLapseShare = date.LapseShare;
        date.LapseShare = date.ShareInPeriod(scaled).Where(rate);
    }

    /// <summary>
    /// The value scales with the fund and the base together, so the base is the path's strike, and needs no state of its own.
    /// </summary>
    /// <param name="date">Gets the strike, and the fund against it.</param>
    /// <param name="fund">Now.</param>
    /// <param name="lead">The base.</param>
    /// <param name="toCome">The factor by which it is sure to grow.</param>
    protected static Value FollowBase(ProgramDate date, Value fund, Value lead, Value toCome)
    {
        Value reference = date.ByRow<AccountProgram>(program => program.Reference);
        Value strike = lead.Choose(lead / reference, date.Builder.Constant(1));
        date.Hints[nameof(ContractDate.Level)] = fund / (toCome * strike);
        return date.Hints[nameof(ContractDate.StrikeGrowth)] = strike;
    }

    private double Reference => contract.ReferenceAmount();
}
