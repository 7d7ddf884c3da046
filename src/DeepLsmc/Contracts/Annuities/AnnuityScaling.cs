using DeepLsmc.Programs;
using static DeepLsmc.Contracts.AccountProgram;

namespace DeepLsmc.Contracts;

/// <summary>What an annuity's value depends on, beside the fund against its leading base.</summary>
internal static class AnnuityScaling
{
    /// <summary>Whether a ratchet parts the death benefit's base from the leading one.</summary>
    public static bool SeesDeathBase(VariableAnnuity contract) =>
        contract.DeathTerms is { Pays: true } death && death != contract.LeadTerms
        && (death.Ratchets || contract.LeadTerms.Ratchets);

    /// <summary>Whether the lapses may change when the fund and the bases are scaled together.</summary>
    public static bool DependOnSize(Lapses? lapses) => lapses?.Formula is { } formula && PowerOfCurrency(formula.Tree) != 0;

    /// <summary>p, if scaling the fund and the bases by c scales a formula by c^p. Null if that is not evident.</summary>
    private static int? PowerOfCurrency(Expression expression)
    {
        if (expression is not Call call)
            return expression is Name { Text: FundName or BaseName or DeathBaseName } ? 1 : 0;
        int?[] powers = [.. call.Arguments.Select(PowerOfCurrency)];
        int? shared = powers.Distinct().ToArray() is [var only] ? only : null;
        return call.Function switch
        {
            "*" => powers[0] + powers[1],
            "/" => powers[0] - powers[1],
            "+" or "-" or "min" or "max" or "abs" or "plus" or "clip" => shared,
            _ => shared == 0 || (call.IsComparison && shared is not null) ? 0 : null,
        };
    }
}
