using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// A contract written as formulas. On each date after time 0 the memories move on, and deaths, the coupon and the named
/// flows are paid. Maturity then pays the final amount. Before it come the trigger, the lapses, the holder and the issuer.
/// </summary>
public sealed record FormulaContract : StoppingContract
{
    private const int MostMemories = 64;
    private const int MostFlows = 32;

    private static readonly string[] OwnFlows = ["coupon", "death", "lapse", "trigger", "holder", "issuer", "final"];

    private readonly OptionDates? dates;

    /// <summary>In years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>
    /// The dates on which the formulas are worked out: a number of equally spaced ones, or a list. Those that have passed count
    /// in n, and nothing happens on them.
    /// </summary>
    /// <remarks>Give it or <see cref="DatesPerYear"/>.</remarks>
    [Time(MayHavePassed = true)]
    [DerivedDefault]
    public OptionDates Dates { get => dates ?? 1; init => dates = value; }

    /// <summary>In the place of dates: so many a year from today, and the maturity.</summary>
    public int? DatesPerYear { get; init => field = Require.Count(value, 1, 366); }

    /// <summary>How accrual counts a period's days. By default it is act/365.</summary>
    public DayCount? DayCount { get; init; }

    /// <summary>
    /// The date of time 0. Dates in formulas and 30/360 need it, and with it <see cref="DatesPerYear"/> steps by calendar months.
    /// </summary>
    public DateOnly? ValuationDate { get; init; }

    /// <summary>Numbers by name, for the formulas to use.</summary>
    public IReadOnlyDictionary<string, double>? Terms
    {
        get => AllTerms.Where(each => each.Term.Shape is []).ToArray() is { Length: > 0 } numbers
            ? Named(numbers.Select(each => KeyValuePair.Create(each.Name, each.Term.Entries[0])))
            : null;
        init => AllTerms = Replaced(rank => rank == 0, value?.Select(each => KeyValuePair.Create(each.Key, TermOf(each))));
    }

    /// <summary>Each term may also be a date, a list of numbers or dates, or a matrix as a list of rows.</summary>
    /// <remarks>A single number that is given here joins <see cref="Terms"/>.</remarks>
    [TableOf("terms")]
    public IReadOnlyDictionary<string, Term>? Lists
    {
        get => AllTerms.Where(each => each.Term.Shape is not []).ToArray() is { Length: > 0 } lists
            ? Named(lists.Select(each => KeyValuePair.Create(each.Name, each.Term)))
            : null;
        init => AllTerms = Replaced(rank => rank > 0, value);
    }

    /// <summary>Formulas by name, in any order. Each is worked out once a date, from the memories as the date began.</summary>
    [FormulaText]
    public IReadOnlyDictionary<string, string>? Let { get; init => field = Parsed(Named(value)); }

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

    /// <summary>Further formulas that are paid as the coupon is, by name. A result gives the present value of each.</summary>
    [FormulaText]
    public IReadOnlyDictionary<string, string>? Flows
    {
        get;
        init => field = value?.Count > MostFlows
            ? throw Require.Refuse(nameof(Flows), $"lists {value.Count} flows, but the limit is {MostFlows}.")
            : Parsed(Named(value, reserved: name => OwnFlows.Contains(name, StringComparer.OrdinalIgnoreCase)
                || name.EndsWith("standard_error", StringComparison.Ordinal)
                || name == $"{StopName()}_rate"));
    }

    /// <summary>The holders who leave on each date before maturity, after the trigger and before any decision.</summary>
    public LapseClause? Lapse { get; init; }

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

    internal bool HasDates => dates is not null;

    internal bool ReadsLastPrices =>
        !Defines(MarketNames.LastPrices) && Formulas().Any(formula => formula.Mentions(MarketNames.LastPrices));

    internal (string Name, Term Term)[] AllTerms { get; private set; } = [];

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market) => Calendar().Times;

    /// <inheritdoc/>
    public override bool CanStopEarly() => Holder is not null || Issuer is not null;

    /// <summary>0: there is no strike, and the solver measures its own scales.</summary>
    public override double ReferenceAmount() => 0;

    /// <summary>The memories. A solver also sees the entries of short lists, and the means of long ones and of windows.</summary>
    public override IReadOnlyList<string> StateNames() => [.. Memory?.Keys ?? []];

    /// <inheritdoc/>
    public override Provisions Provides() => Provisions.Coupons | Provisions.HolderWindows
        | (Issuer is null ? Provisions.None : Provisions.Issuer)
        | (Lapse is null ? Provisions.None : Provisions.Lapses);

    /// <inheritdoc/>
    public override Exposure ExposureTo(int assets) => new FormulaShape(this).ExposureTo(assets);

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today) => today.EvaluatorOf(this)!.Evaluate();

    /// <summary>The text itself, once it is known to parse.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    internal static string? Parsed(string? text, [CallerMemberName] string name = "")
    {
        if (text is not null)
            _ = new Formula(Require.KeyOf(name), text);
        return text;
    }

    /// <summary>Every formula with its key, in the order in which they tell most of where the value bends.</summary>
    internal IEnumerable<(string Key, string Text, bool Pays)> Texts()
    {
        (string Key, string? Text, bool Pays)[] all =
        [
            ("contract.final", Final, true),
            ("contract.holder.pays", Holder?.Pays, true),
            ("contract.issuer.pays", Issuer?.Pays, true),
            ("contract.trigger.when", Trigger?.When, false),
            ("contract.trigger.pays", Trigger?.Pays, true),
            ("contract.coupon", Coupon, true),
            .. Flows?.Select(each => ($"contract.flows.{each.Key}", (string?)each.Value, true)) ?? [],
            ("contract.holder.when", Holder?.When, false),
            ("contract.issuer.when", Issuer?.When, false),
            ("contract.death", Death, true),
            ("contract.lapse.pays", Lapse?.Pays, true),
            ("contract.lapse.rate", Lapse?.Rate, false),
            .. Memory?.Select(each => ($"contract.memory.{each.Key}.next", (string?)each.Value.Next, false)) ?? [],
            .. Memory?.Select(each => ($"contract.memory.{each.Key}.start", (string?)each.Value.Start, false)) ?? [],
            .. Let?.Select(each => ($"contract.let.{each.Key}", (string?)each.Value, false)) ?? [],
        ];
        return all.Where(part => part.Text is not null)!;
    }

    internal IEnumerable<Formula> Formulas() => Texts().Select(part => new Formula(part.Key, part.Text));

    /// <summary>Whether a term, a memory or a definition has the name.</summary>
    internal bool Defines(string name) =>
        TermNamed(name) is not null || Memory?.ContainsKey(name) == true || Let?.ContainsKey(name) == true;

    internal Term? TermNamed(string name) => PlaceOfTerm(name) is >= 0 and var place ? AllTerms[place].Term : null;

    /// <summary>Changes a term, or an entry of one, in a copy that nobody else has seen.</summary>
    internal void SetTerm(string name, int[] entry, double number)
    {
        int place = PlaceOfTerm(name);
        AllTerms = [.. AllTerms];
        AllTerms[place].Term = AllTerms[place].Term.With(entry, number);
    }

    internal override LeadShape Lead(int assets) => new FormulaShape(this).Lead(assets);

    internal override ContractProgram ProgramIn(Setting setting, MortalityModel? life) =>
        new FormulaProgram(this, Calendar(), setting, life);

    /// <summary>Only where the date changes what it means, so that other models keep their fingerprints.</summary>
    internal override Contract OnCalendar(DateOnly today, bool dated)
    {
        bool needed = (dated && DatesPerYear is not null)
            || DayCount == Contracts.DayCount.Thirty360
            || Dates.Contains(0)
            || Formulas().Any(formula => formula.Tree.Parts.Any(part => part is CalendarDay));
        return needed ? this with { ValuationDate = today } : this;
    }

    private static OrderedDictionary<string, string>? Parsed(
        OrderedDictionary<string, string>? texts, [CallerMemberName] string key = "")
    {
        foreach ((string name, string text) in texts ?? [])
            _ = new Formula($"{Require.KeyOf(key)}.{name}", text);
        return texts;
    }

    private static Term TermOf(KeyValuePair<string, double> number) => Math.Abs(number.Value) <= 1e15
        ? number.Value
        : throw Require.Refuse(nameof(Terms), $"gives {number.Key} a value that is no number, or is above 1e15 in size.");

    private static OrderedDictionary<string, T>? Named<T>(
        IEnumerable<KeyValuePair<string, T>>? entries, Func<string, bool>? reserved = null, [CallerMemberName] string key = "")
    {
        reserved ??= name => FormulaNames.Reserved.Contains(name, StringComparer.OrdinalIgnoreCase);
        OrderedDictionary<string, T> named = new(StringComparer.OrdinalIgnoreCase);
        foreach ((string name, T entry) in entries ?? [])
        {
            string? fault = !FormulaParser.IsName(name) ? "a name is a letter, and then letters, digits or underscores"
                : reserved(name) ? "the language uses that name"
                : !named.TryAdd(name, entry) ? "it comes twice"
                : null;
            if (fault is not null)
                throw Require.Refuse(key, $"cannot have the name \"{TextFile.Printable(name)}\": {fault}.");
        }

        return entries is null ? null : named;
    }

    /// <summary>The terms, with others in the place of those that have certain numbers of dimensions.</summary>
    private (string, Term)[] Replaced(Func<int, bool> rank, IEnumerable<KeyValuePair<string, Term>>? others)
    {
        IEnumerable<KeyValuePair<string, Term>> kept =
            AllTerms.Where(each => !rank(each.Term.Shape.Length)).Select(each => KeyValuePair.Create(each.Name, each.Term));
        return [.. Named(kept.Concat(others ?? []), key: nameof(Terms))!.Select(each => (each.Key, each.Value))];
    }

    private int PlaceOfTerm(string name) =>
        Array.FindIndex(AllTerms, each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private FormulaCalendar Calendar() => Texts().Any(text => text.Pays)
        ? new FormulaCalendar(this)
        : throw new InvalidInputException("contract", "pays nothing. Give it a holder, a coupon, a final or a death payment.");
}
