using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Formulas;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// Shows an annuity with riders to the solver. The value scales with the fund and the bases together, so the leading base is the
/// path's strike, and needs no state of its own. One per thread.
/// </summary>
internal sealed class RiderEvaluator
{
    private const string DeathState = "death_base";
    private const string LeadState = "base";

    private readonly ContractDate today;
    private readonly AnnuityCalendar calendar;
    private readonly AnnuityBlock block;
    private readonly BaseTerms lead;
    private readonly bool maturityLeads;
    private readonly float reference;
    private readonly string[] states;

    public RiderEvaluator(VariableAnnuity contract, ContractDate today)
    {
        this.today = today;
        calendar = new AnnuityCalendar(contract);
        block = new AnnuityBlock(scope => FormulaScope.AddRates(scope, today));
        _ = block.MultiplierOf(contract);
        lead = contract.LeadTerms;
        maturityLeads = contract.MaturityLeads;
        reference = (float)contract.ReferenceAmount();
        states = StateNames(contract);
    }

    /// <summary>
    /// The death benefit's base against the fund, if a ratchet parts it from the maturity's. The leading base against its start,
    /// if it ratchets and the lapses depend on amounts of currency.
    /// </summary>
    public static string[] StateNames(VariableAnnuity contract)
    {
        BaseTerms death = contract.DeathTerms;
        BaseTerms lead = contract.LeadTerms;
        List<string> names = [];
        if (death.Pays && death != lead && (death.Ratchets || lead.Ratchets))
            names.Add(DeathState);
        if (lead.Ratchets && LapsesDependOnSize(contract))
            names.Add(LeadState);
        return [.. names];
    }

    /// <summary>Whether the lapses may change when the fund and the bases are scaled together.</summary>
    public static bool LapsesDependOnSize(VariableAnnuity contract) =>
        contract.Lapse?.Multiplier is { } text && PowerOfCurrency(FormulaParser.Parse(text, AnnuityBlock.MultiplierKey)) != 0;

    public void Evaluate()
    {
        today.Level.CopyTo(block.Fund);
        block.MoveTo(calendar, today.Date);
        TensorPrimitives.Max(block.Fund, block.DeathBase, today.DeathBenefit);
        if (today.IsMaturity)
            TensorPrimitives.Max(block.Fund, block.MaturityBase, today.Payoff);
        else
            TensorPrimitives.Multiply(block.Fund, (float)(1 - calendar.Charge(today.Date)), today.Payoff);
        if (calendar.Contract.HasLapses)
            block.LapseShare.CopyTo(today.LapseShare);
        if (lead.Moves)
            FollowLead();
        for (int row = 0; row < states.Length; row++)
            WriteState(states[row], today.State.Vectors(row));
    }

    /// <summary>p, if scaling the fund and the base by c scales a formula by c^p. Null if that is not evident.</summary>
    private static int? PowerOfCurrency(Expression expression)
    {
        if (expression is not Call call)
            return expression is Name { Text: AnnuityBlock.FundName or AnnuityBlock.BaseName } ? 1 : 0;
        int?[] powers = [.. call.Arguments.Select(PowerOfCurrency)];
        int? shared = powers.Distinct().ToArray() is [var only] ? only : null;
        return call.Function switch
        {
            "*" => powers[0] + powers[1],
            "/" => powers[0] - powers[1],
            "+" or "-" or "min" or "max" or "abs" => shared,
            _ => shared == 0 || (call.IsComparison && shared is not null) ? 0 : null,
        };
    }

    /// <summary>Moneyness is the fund against the leading base, with the roll-ups that are still to come.</summary>
    private void FollowLead()
    {
        Span<Vector<float>> bases = (maturityLeads ? block.MaturityBase : block.DeathBase).Vectors();
        Span<Vector<float>> strike = today.StrikeGrowth.Vectors();
        Span<Vector<float>> level = today.Level.Vectors();
        float toCome = (float)calendar.GrowthAfter(lead, today.Date);
        for (int v = 0; v < level.Length; v++)
        {
            strike[v] = Vector.ConditionalSelect(bases[v].AboveZero(), bases[v] / reference, Vector<float>.One);
            level[v] /= toCome * strike[v];
        }
    }

    private void WriteState(string name, Span<Vector<float>> state)
    {
        Span<Vector<float>> fund = block.Fund.Vectors();
        Span<Vector<float>> death = block.DeathBase.Vectors();
        for (int v = 0; v < state.Length; v++)
        {
            // (D − F)/(D + F) is about half of log(D/F), and stays within ±1.
            state[v] = name == DeathState
                ? (death[v] - fund[v]) / (death[v] + fund[v]).AtLeast(1e-30f)
                : Vector.Log(today.StrikeGrowth.Vectors()[v]);
        }
    }
}
