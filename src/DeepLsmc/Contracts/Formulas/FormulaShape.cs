using DeepLsmc.Formulas;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// Reads off a contract's formulas where its value bends, and which function of the prices it follows. A kink is a smooth
/// function of the market that is zero where a min, a max or a comparison changes sides: strike − S in max(strike − S, 0). The
/// first kink leads the regression, in the place of a moneyness.
/// </summary>
internal sealed class FormulaShape
{
    private readonly FormulaContract contract;
    private readonly Expression[] formulas;
    private readonly Expression[] kinks;

    public FormulaShape(FormulaContract contract)
    {
        this.contract = contract;
        formulas = [.. contract.Texts().Select(formula => FormulaParser.Parse(formula.Text, formula.Key))];

        // Without a final payment, maturity pays the holder's amount or nothing.
        Expression[] floored = contract is { Final: null, Holder: not null } ? [formulas[0]] : [];
        kinks = [.. floored.Concat(formulas.SelectMany(formula => formula.Parts).SelectMany(KinksOf)).Where(Leads)];
        Level = kinks.FirstOrDefault() ?? formulas.SelectMany(formula => formula.Parts).FirstOrDefault(Leads);
    }

    /// <summary>What leads the regression; null if no formula reads the market.</summary>
    public Expression? Level { get; }

    /// <summary>Whether a min or a max compares amounts that each hold prices, which creases the value.</summary>
    public bool ComparesPrices => formulas.SelectMany(formula => formula.Parts)
        .Any(part => part is Call { Function: "min" or "max" } call && call.Arguments.Count(HoldsPrices) > 1);

    public LeadShape Lead(int assets)
    {
        Expression[] parts = [.. Level?.Parts ?? []];
        int prices = parts.OfType<Name>().Where(IsPrice).DistinctBy(name => name.Index).Count();
        bool remembers = parts.OfType<Name>().Any(IsMemory);
        bool readsRates = parts.Any(part => IsFactor(part));
        bool combines = remembers || (prices > 1 && assets > 1);
        return new LeadShape
        {
            Kinks = kinks.DistinctBy(Canonical).Count(),
            IsRelative = combines && !readsRates,
            NeedsPrice = combines || readsRates,
        };
    }

    /// <summary>
    /// By the first function that takes all the prices together. Each asset counts by itself if the level names any.
    /// </summary>
    public Exposure ExposureTo(int assets)
    {
        IEnumerable<Expression> parts = (Level?.Parts ?? []).Concat(formulas.SelectMany(formula => formula.Parts));
        Call? reducer = parts.OfType<Call>().FirstOrDefault(ReducesPrices);
        bool namesAsset = Level?.Parts.Any(part => part is Name { Index: not null } name && IsPrice(name)) == true;
        if (assets == 1 || reducer is null || namesAsset)
            return Exposure.First;
        bool relative = reducer.Parts.Any(part => part is Name { Text: FormulaScope.StruckPrices, Index: null });
        return reducer.Function switch
        {
            "min" or "max" =>
                Exposure.Ranked(lowest: reducer.Function == "min" == Rises(reducer.Arguments.First(IsList)), relative),
            _ => Exposure.Mean(geometric: reducer.Parts.Any(part => part is Call { Function: "log" }), relative),
        };
    }

    private static bool IsPrice(Name name) => name.Text == FormulaScope.Prices;

    private static bool IsFactor(Expression part) =>
        part is Name { Text: FormulaScope.Variance or FormulaScope.ShortRate } or Call { Function: FormulaScope.Bond };

    private static bool IsReducer(Call call) => call.Function is "min" or "max" or "sum" or "mean";

    private static bool IsList(Expression part) => part switch
    {
        Name name => name is { Text: FormulaScope.Prices or FormulaScope.StruckPrices, Index: null },
        Call call => !IsReducer(call) && call.Arguments.Any(IsList),
        _ => false,
    };

    private static bool HoldsPrices(Expression part) => part.Parts.OfType<Name>().Any(IsPrice);

    private static bool ReducesPrices(Call call) =>
        IsReducer(call) && call.Arguments.Any(part => IsList(part) && HoldsPrices(part));

    /// <summary>
    /// Whether a list grows with the prices. Only a subtraction, a negation or a division is taken to turn it round.
    /// </summary>
    private static bool Rises(Expression list) => list is not Call call
        || call.Arguments.FirstOrDefault(HoldsPrices) is not { } inner
        || Rises(inner) != (call.Function is "-" or "/" && ReferenceEquals(inner, call.Arguments[^1]));

    private static string Canonical(Expression part) => part switch
    {
        Constant constant => FormattableString.Invariant($"{constant.Value}"),
        Name name => $"{name.Text}[{name.Index}]",
        _ => $"{((Call)part).Function}({string.Join(',', ((Call)part).Arguments.Select(Canonical))})",
    };

    /// <summary>The differences whose signs a call turns on. A list stands for the entry that the call will pick.</summary>
    private static IEnumerable<Expression> KinksOf(Expression part)
    {
        if (part is not Call call)
            return [];
        if (call is { Function: "abs", Arguments: [var inner] })
            return [inner];
        if (!call.IsComparison && call.Function is not ("min" or "max"))
            return [];
        Expression[] sides = [.. call.Arguments.Select(side =>
            IsList(side) ? new Call(side.Column, call.IsComparison ? "mean" : call.Function, side) : side)];
        return sides.Zip(sides.Skip(1), (first, second) =>
            HoldsPrices(second) ? new Call(call.Column, "-", second, first) : new Call(call.Column, "-", first, second));
    }

    private bool IsMemory(Name name) => contract.Memory?.ContainsKey(name.Text) == true;

    /// <summary>Whether a part is one number that moves with the market, and has no flat stretch.</summary>
    private bool Leads(Expression part) =>
        IsSmooth(part) && part.Parts.Any(inner => IsFactor(inner) || (inner is Name name && IsPrice(name)));

    private bool IsSmooth(Expression part) => part is not Call call
        || !call.Parts.Any(inner => IsFactor(inner) || (inner is Name name && (IsPrice(name) || IsMemory(name))))
        || ((call.Function is "+" or "-" or "*" or "/" or "^" or "exp" or "log" or "sqrt" or "sum" or "mean" or FormulaScope.Bond
            || (call.Function is "min" or "max" && call.Arguments.All(HoldsPrices)))
            && call.Arguments.All(IsSmooth));
}
