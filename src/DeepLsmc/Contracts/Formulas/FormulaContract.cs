using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using DeepLsmc.Features;
using DeepLsmc.Files;
using DeepLsmc.Formulas;
using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A contract written as formulas. On each date after time 0 the memories move on and the coupon is paid. Maturity then pays the
/// final amount. Before it, the trigger may end the contract, or else the holder, or else the issuer.
/// </summary>
public sealed record FormulaContract : StoppingContract
{
    private const int MostMemories = 16;

    /// <summary>In years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>The dates on which the formulas are worked out: a number of equally spaced ones, or a list of times.</summary>
    [Time]
    public required OptionDates Dates { get; init; }

    /// <summary>Numbers by name, for the formulas to use.</summary>
    public IReadOnlyDictionary<string, double>? Terms
    {
        get;
        init
        {
            field = Named(value);
            if (field?.FirstOrDefault(term => !(Math.Abs(term.Value) <= 1e15)) is { Key: { } name })
                throw Require.Refuse(nameof(Terms), $"gives {name} a value that is no number, or is above 1e15 in size.");
        }
    }

    /// <summary>What each path remembers, by name. The memories move on in this order.</summary>
    public IReadOnlyDictionary<string, PathMemory>? Memory
    {
        get;
        init => field = value?.Count > MostMemories
            ? throw Require.Refuse(nameof(Memory), $"lists {value.Count} memories, but the limit is {MostMemories}.")
            : Named(value);
    }

    /// <summary>A formula for what is paid on every date while the contract runs.</summary>
    [FormulaText]
    public string? Coupon { get; init => field = Parsed(value); }

    /// <summary>Ends the contract whenever its condition holds.</summary>
    public Clause? Trigger
    {
        get;
        init => field = value is { When: null }
            ? throw Require.Refuse(nameof(Trigger), "needs when, the condition. Add it.")
            : value;
    }

    /// <summary>The holder's right to end the contract, which is used to make it worth most.</summary>
    public Clause? Holder { get; init; }

    /// <summary>The issuer's right to end it, which is used to make it worth least.</summary>
    public Clause? Issuer { get; init; }

    /// <summary>A formula for what maturity pays. Without one, it is the larger of 0 and what the holder would get.</summary>
    [FormulaText]
    public string? Final { get; init => field = Parsed(value); }

    /// <summary>A formula for what a death pays, at the end of its period. It needs a mortality.</summary>
    [FormulaText]
    public string? Death { get; init => field = Parsed(value); }

    internal override bool NeedsAssets => false;

    internal override Rights Rights => Issuer is null ? Rights.Holder : Rights.Both;

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market)
    {
        if (!Texts().Any(text => text.Pays))
            throw new InvalidInputException("contract", "pays nothing. Give it a holder, a coupon, a final or a death payment.");
        if (Dates.IncludesStart)
            throw new InvalidInputException("contract.dates", "cannot list time 0, when nothing is paid.");
        return Dates.Until(Maturity);
    }

    /// <inheritdoc/>
    public override bool CanStopEarly() => Holder is not null || Issuer is not null;

    /// <summary>0: there is no strike, and the solver measures its own scales.</summary>
    public override double ReferenceAmount() => 0;

    /// <inheritdoc/>
    public override IReadOnlyList<string> StateNames() => [.. Memory?.Keys ?? []];

    /// <inheritdoc/>
    public override Exposure ExposureTo(int assets) => new FormulaShape(this).ExposureTo(assets);

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today) => Prepare(today)();

    /// <summary>The text itself, once it is known to parse.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    internal static string? Parsed(string? text, [CallerMemberName] string name = "")
    {
        if (text is not null)
            FormulaParser.Parse(text, Require.KeyOf(name));
        return text;
    }

    /// <summary>Every formula with its key, in the order in which they tell most of where the value bends.</summary>
    internal IEnumerable<(string Key, string Text, bool Pays)> Texts()
    {
        (string Key, string? Text, bool Pays)[] all =
        [
            ("final", Final, true),
            ("holder.pays", Holder?.Pays, true),
            ("issuer.pays", Issuer?.Pays, true),
            ("trigger.when", Trigger?.When, false),
            ("trigger.pays", Trigger?.Pays, true),
            ("coupon", Coupon, true),
            ("holder.when", Holder?.When, false),
            ("issuer.when", Issuer?.When, false),
            ("death", Death, true),
            .. Memory?.Select(entry => ($"memory.{entry.Key}.next", (string?)entry.Value.Next, false)) ?? [],
        ];
        return all.Where(part => part.Text is not null).Select(part => ($"contract.{part.Key}", part.Text!, part.Pays));
    }

    /// <summary>A notice for each term that no formula uses, since its name may be mistyped.</summary>
    internal IEnumerable<string> UnusedTerms()
    {
        IEnumerable<string> starts = Memory?.Values.Select(memory => memory.Start) ?? [];
        HashSet<string> names = Texts().Select(part => part.Text).Concat(starts)
            .SelectMany(text => FormulaParser.Parse(text, "contract").Parts.OfType<Name>())
            .Select(name => name.Text)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        ILookup<bool, string> byUse = (Terms?.Keys ?? []).ToLookup(names.Contains);
        string Hint(string term) => byUse[true].Any() ? $" {Spelling.Suggest(term, byUse[true], "terms in use")}" : "";
        return byUse[false].Select(term => $"contract.terms.{term} has no effect, as no formula uses it.{Hint(term)}");
    }

    internal override LeadShape Lead(int assets) => new FormulaShape(this).Lead(assets);

    internal override Action Prepare(ContractDate today) => new FormulaEvaluator(this, today).Evaluate;

    private static OrderedDictionary<string, T>? Named<T>(
        IReadOnlyDictionary<string, T>? entries, [CallerMemberName] string key = "")
    {
        OrderedDictionary<string, T> named = new(StringComparer.OrdinalIgnoreCase);
        foreach ((string name, T entry) in entries ?? named)
        {
            string? fault = !FormulaParser.IsName(name) ? "a name is a letter, and then letters, digits or underscores"
                : FormulaScope.Reserved.Contains(name, StringComparer.OrdinalIgnoreCase) ? "the language uses that name"
                : !named.TryAdd(name, entry) ? "it comes twice"
                : null;
            if (fault is not null)
                throw Require.Refuse(key, $"cannot have the name \"{TextFile.Printable(name)}\": {fault}.");
        }

        return entries is null ? null : named;
    }
}
