using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// Reads off a contract's formulas where its value bends, and which function of the prices it follows. A kink is a smooth
/// function of the market that is zero where a min, a max or a comparison changes sides: strike − S in max(strike − S, 0). The
/// first kink leads the regression, in the place of a moneyness.
/// </summary>
internal sealed class FormulaShape
{
    // Stands for S / S_last, which says nothing of what is to come.
    private const string Returns = "returns()";

    // A definition with more parts than this stays a name.
    private const int MostParts = 1000;
    private const int MostDepth = FormulaParser.MostDepth;

    private readonly FormulaContract contract;
    private readonly Dictionary<string, Expression> definitions = new(StringComparer.OrdinalIgnoreCase);
    private readonly Expression[] formulas;
    private readonly Expression[] kinks;

    // Where the formulas see the market only through its returns, the memories hold all that they have made of those.
    private readonly bool memoriesLead;

    public FormulaShape(FormulaContract contract)
    {
        this.contract = contract;
        formulas = [.. contract.Formulas().TakeWhile(formula => !IsAside(formula.Key)).Select(formula => Expand(formula.Tree))];
        memoriesLead = !formulas.Any(HoldsPrices)
            && formulas.SelectMany(formula => formula.Parts).Any(part => part is Call { Function: Returns });

        Clause?[] rights = [contract.Holder, contract.Issuer];
        PaidOnThePast = [.. rights.OfType<Clause>().Select(right => new Formula("contract", right.Pays).Tree).Where(LooksBack)];
        if (PaidOnThePast is [var payment, ..])
        {
            kinks = [];
            Level = payment;
            return;
        }

        // Without a final payment, maturity pays the holder's amount or nothing.
        Expression[] floored = contract is { Final: null, Holder: not null } ? [formulas[0]] : [];
        kinks = [.. floored.Concat(formulas.SelectMany(formula => formula.Parts).SelectMany(KinksOf)).Where(Leads)];
        Level = kinks.FirstOrDefault() ?? formulas.SelectMany(formula => formula.Parts).FirstOrDefault(Leads);
    }

    /// <summary>What leads the regression; null if no formula reads the market.</summary>
    public Expression? Level { get; }

    /// <summary>
    /// What the holder or the issuer would pay, if it reads what the date's prices and memories no longer show. A rule must see
    /// it.
    /// </summary>
    public Expression[] PaidOnThePast { get; }

    /// <summary>Whether a min or a max compares amounts that each hold prices, which creases the value.</summary>
    public bool ComparesPrices => formulas.SelectMany(formula => formula.Parts)
        .Any(part => part is Call { Function: "min" or "max" } call && call.Arguments.Count(HoldsPrices) > 1);

    public LeadShape Lead(int assets)
    {
        if (PaidOnThePast.Length > 0)
            return new LeadShape { NeedsPrice = !memoriesLead };
        Expression[] parts = [.. Level?.Parts ?? []];
        int prices = parts.OfType<Name>().Where(IsPrice).DistinctBy(name => name.Index).Count();
        bool remembers = parts.OfType<Name>().Any(IsMemory);
        bool readsRates = parts.Any(part => IsFactor(part));
        bool combines = !memoriesLead && (remembers || (prices > 1 && assets > 1));
        return new LeadShape
        {
            Kinks = kinks.DistinctBy(Canonical).Count(),
            IsRelative = combines && !readsRates,
            NeedsPrice = !memoriesLead && (combines || readsRates),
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
        bool relative = reducer.Parts.Any(part => part is Name { Index: null } name
            && (name.Text == MarketNames.StruckPrices || (reducer.Function is "min" or "max" && IsListTerm(name))));
        return reducer.Function switch
        {
            "min" or "max" =>
                Exposure.Ranked(lowest: reducer.Function == "min" == Rises(reducer.Arguments.First(IsList)), relative),
            _ => Exposure.Mean(geometric: reducer.Parts.Any(part => part is Call { Function: "log" }), relative),
        };
    }

    private static bool IsPrice(Name name) => name.Text == MarketNames.Prices;

    private static bool IsFactor(Expression part) =>
        part is Name { Text: MarketNames.Variance or MarketNames.ShortRate } or Call { Function: MarketNames.Bond };

    private static bool IsAside(string key) =>
        key.StartsWith("contract.let.", StringComparison.Ordinal)
        || (key.StartsWith("contract.memory.", StringComparison.Ordinal) && key.EndsWith(".start", StringComparison.Ordinal));

    private static bool HoldsPrices(Expression part) => part.Parts.OfType<Name>().Any(IsPrice);

    /// <summary>
    /// Whether a list grows with the prices. Only a subtraction, a negation or a division is taken to turn it round.
    /// </summary>
    private static bool Rises(Expression list) => list is not Call call
        || call.Arguments.FirstOrDefault(HoldsPrices) is not { } inner
        || Rises(inner) != (call.Function is "-" or "/" && ReferenceEquals(inner, call.Arguments[^1]));

    private static string Canonical(Expression part) => part switch
    {
        Constant constant => FormattableString.Invariant($"{constant.Value}"),
        CalendarDay day => $"{day.Date.DayNumber}d",
        Name name => $"{name.Text}[{name.Index}]",
        _ => $"{((Call)part).Function}({string.Join(',', ((Call)part).Arguments.Select(Canonical))})",
    };

    /// <summary>The differences whose signs a call turns on. A list stands for the entry that the call will pick.</summary>
    private IEnumerable<Expression> KinksOf(Expression part)
    {
        if (part is not Call call)
            return [];
        if (call is { Function: "abs" or "plus", Arguments: [var inner] })
            return [inner];
        if (call is { Function: "clip", Arguments: [var clipped, .. var limits] })
            return limits.Select(limit => new Call(call.Column, "-", clipped, limit));
        if (!call.IsComparison && call.Function is not ("min" or "max"))
            return [];
        Expression[] sides = [.. call.Arguments.Select(side =>
            IsList(side) ? new Call(side.Column, call.IsComparison ? "mean" : call.Function, side) : side)];
        return sides.Zip(sides.Skip(1), (first, second) =>
            HoldsPrices(second) ? new Call(call.Column, "-", second, first) : new Call(call.Column, "-", first, second));
    }

    /// <summary>With the definitions written out. One in a circle stays a name, for the compiler to refuse.</summary>
    private Expression Expand(Expression part, int depth = 0)
    {
        if (part is Call { Function: "/", Arguments: [var price, var last] } && HoldsPrices(price) && IsLastPrice(last))
            return new Call(part.Column, Returns);
        if (part is Call call)
            return new Call(call.Column, call.Function, [.. call.Arguments.Select(argument => Expand(argument, depth + 1))]);
        if (part is not Name name || contract.Let?.GetValueOrDefault(name.Text) is not { } text || depth > MostDepth)
            return part;
        if (definitions.TryAdd(name.Text, name with { Index = null }))
        {
            Expression whole = Expand(new Formula("contract", text).Tree, depth + 1);
            if (whole.Depth < MostDepth / 4 && whole.Parts.Count() <= MostParts)
                definitions[name.Text] = whole;
        }

        Expression found = definitions[name.Text];
        return name.Index is { } index ? new Call(name.Column, Call.Entry, found, new Constant(name.Column, index)) : found;
    }

    /// <summary>Whether a formula reads S_last, a window, or through a definition a memory as the date began.</summary>
    private bool LooksBack(Expression formula) => formula.Parts.Any(part => part is Name name && IsDefinition(name)
        ? Expand(name).Parts.Any(inner => IsOfThePast(inner) || (inner is Name other && (IsMemory(other) || IsDefinition(other))))
        : IsOfThePast(part));

    private bool IsOfThePast(Expression part) => part is Call { Function: Returns or FormulaNames.Recent } || IsLastPrice(part);

    private bool IsLastPrice(Expression part) =>
        part is Name { Text: MarketNames.LastPrices } && !contract.Defines(MarketNames.LastPrices);

    private bool IsDefinition(Name name) => contract.Let?.ContainsKey(name.Text) == true;

    private bool IsMemory(Name name) => contract.Memory?.ContainsKey(name.Text) == true;

    private bool IsListTerm(Name name) => contract.TermNamed(name.Text)?.Shape.Length > 0;

    private bool IsList(Expression part) => part switch
    {
        Name { Index: null } name => name.Text is MarketNames.Prices or MarketNames.StruckPrices || IsListTerm(name),
        Call { Function: Call.List } or Call { Function: Call.Entry, Arguments.Length: 3 } => true,
        Call call => !call.IsReducer && call.Function != Call.Entry && call.Arguments.Any(IsList),
        _ => false,
    };

    private bool ReducesPrices(Call call) => call.IsReducer && call.Arguments.Any(part => IsList(part) && HoldsPrices(part));

    /// <summary>Whether a part is one number that moves with the market, and has no flat stretch.</summary>
    private bool Leads(Expression part) => IsSmooth(part) && part.Parts.Any(inner =>
        (IsFactor(inner) && !memoriesLead) || (inner is Name name && (memoriesLead ? IsMemory(name) : IsPrice(name))));

    private bool Moves(Expression part) => part.Parts.Any(inner => IsFactor(inner)
        || inner is Call { Function: Returns or FormulaNames.Recent }
        || (inner is Name name && (IsPrice(name) || IsMemory(name) || IsDefinition(name))));

    /// <summary>
    /// A choice among a list's entries by terms and times, as in the rest of a swap, leaves each of them smooth.
    /// </summary>
    private bool IsSmooth(Expression part) => part switch
    {
        Name name => !IsLastPrice(name) && !IsDefinition(name),
        Call call when Moves(call) => call.Arguments.All(IsSmooth) && call.Function switch
        {
            "+" or "-" or "*" or "/" or "^" or "@" or "exp" or "log" or "sqrt" or "sum" or "mean" or MarketNames.Bond => true,
            Call.List or Call.Entry or FormulaNames.Annuity => true,
            "min" or "max" => call.Arguments.All(HoldsPrices),
            "if" => call.Arguments is [var condition, ..] && !Moves(condition) && condition.Parts.OfType<Name>().Any(IsListTerm),
            _ => false,
        },
        _ => true,
    };
}
