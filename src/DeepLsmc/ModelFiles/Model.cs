using DeepLsmc.Economics;
using DeepLsmc.Estimators;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.ModelFiles;

/// <summary>A model file as typed objects.</summary>
public sealed class Model
{
    private const int LargestMegabytes = 4;

    internal static readonly string[] Sections =
        ["market", "mortality", "contract", "household", "economy", RiskSection.Name, "estimator", "solver", "simulation"];

    private readonly Table root;
    private readonly string source;
    private readonly Origin origin;

    private Model(Table root, string source, bool marketOnly = false)
    {
        (this.root, this.source) = (root, source);
        if (root.Keys.Except([.. Sections, Origin.DateKey, ColumnMap.Section]).FirstOrDefault() is { } unknown)
        {
            string advice = unknown.Contains("date", StringComparison.Ordinal)
                ? $"Did you mean {Origin.DateKey}?"
                : unknown is "terms" or "let" or "memory" or "flows" ? $"Did you mean contract.{unknown}?"
                : Spelling.Suggest(unknown, Sections.Append(ColumnMap.Section), "sections");
            throw root[unknown].Refuse($"{TextFile.Printable(unknown)} is not a section. {advice}");
        }

        // Only a batch reads the map, but every command checks it.
        _ = ColumnMap.Of(root);
        if (root.TryGetValue(Origin.DateKey, out Node? date))
            ValuationDate = (DateOnly)Binder.Convert(date, typeof(DateOnly), Origin.DateKey);
        origin = new Origin(Path.GetDirectoryName(source) ?? "", ValuationDate);
        if (marketOnly)
        {
            // Only MarketOf sees such a model.
            Problem = null!;
            Options = null!;
            return;
        }

        try
        {
            Problem = ReadProblem();
        }
        catch (InvalidInputException refusal) when (refusal.Key is { } key)
        {
            throw new InvalidInputException($"{PlaceOf(key)}: {refusal.Message}");
        }

        if (root.TryGetValue(RiskSection.Name, out Node? risk))
            Risk = RiskSection.Read(risk, Problem.Deal?.Market, origin);

        // Every key of [estimator] is optional, its type too.
        root.TryAdd("estimator", new Node(new Table(), source));
        Table estimator = Binder.TableOf(root["estimator"], "estimator");
        bool leftOpen = EstimatorChoice.IsOpen(Problem) && estimator.Count == 0;
        Type usual = Problem.DefaultEstimator().GetType();
        estimator.TryAdd("type", new Node(Catalogue.Estimators.First(entry => entry.Value == usual).Key, source));
        Options = new LsmcOptions
        {
            Estimator = leftOpen ? null : Typed<Estimator>("estimator", Catalogue.Estimators, FeatureKeys.All),
            Features = FeatureKeys.Read(estimator),
            Solver = Untyped<SolverOptions>("solver"),
            Simulation = Untyped<SimulationOptions>("simulation"),
        };
    }

    /// <summary>The contract or the household with its market and mortality, or the economy.</summary>
    public Problem Problem { get; }

    /// <summary>The estimator, the solver and the simulation.</summary>
    public LsmcOptions Options { get; }

    /// <summary>For <see cref="Lsmc.Risk"/>; null if the model has no such section.</summary>
    public RiskOptions? Risk { get; }

    /// <summary>The date of time 0, if the model gives one. See <see cref="CalendarDates"/>.</summary>
    public DateOnly? ValuationDate { get; }

    /// <summary>Tells of an override that does not do what it seems to.</summary>
    public IReadOnlyList<string> Notices => field ??= SetsSpot && IdleSpot.Notice(Problem) is { } notice ? [notice] : [];

    private bool SetsSpot { get; init; }

    /// <summary>Reads a model file.</summary>
    /// <param name="path">A TOML file.</param>
    /// <param name="overrides">Each is <c>key=value</c>, such as <c>market.rate=0.03</c>; later ones win.</param>
    /// <exception cref="InvalidInputException">The file is missing, or a key is unknown, missing or out of range.</exception>
    public static Model Load(string path, params IEnumerable<string> overrides) => Parse(ReadText(path), path, overrides);

    /// <summary>Reads a model from text.</summary>
    /// <param name="toml">What a model file would hold.</param>
    /// <param name="source">Names the text in messages. Files that the model names are relative to its folder.</param>
    /// <param name="overrides">Each is <c>key=value</c>; later ones win.</param>
    /// <exception cref="InvalidInputException">A key is unknown, missing or out of range.</exception>
    public static Model Parse(string toml, string source = "model", params IEnumerable<string> overrides) =>
        Parse(toml, source, overrides.Select(FromFlag).ToArray());

    internal static Model Parse(string toml, string source, (string Assignment, string Place)[] overrides)
    {
        Table root = TomlReader.Read(toml, source);
        Overrides.Apply(root, overrides);
        return new Model(root, source) { SetsSpot = overrides.Any(given => Overrides.KeyOf(given.Assignment) == IdleSpot.Key) };
    }

    /// <summary>Reads the market and the valuation date, and no other section.</summary>
    internal static (Market Market, DateOnly? ValuationDate, Func<string, string> PlaceOf) MarketOf(Table root, string source)
    {
        var model = new Model(root, source, marketOnly: true);
        return (model.Typed<Market>("market", Catalogue.Markets), model.ValuationDate, model.PlaceOf);
    }

    internal static (string Assignment, string Place) FromFlag(string assignment) => (assignment, $"--set {TextFile.Printable(assignment)}");

    internal static string ReadText(string path) => TextFile.Guard(path, "model file", LargestMegabytes, () => TextFile.Start(path, LargestMegabytes << 20));

    /// <summary>Where a key such as <c>market.rate</c> was written: its file and line, or else its section's.</summary>
    public string PlaceOf(string key)
    {
        var node = new Node(root, source);
        foreach (string part in key.Split('.'))
            node = (node.Value as Table)?.GetValueOrDefault(part) ?? node with { Value = "" };
        return node.Place;
    }

    /// <summary>One of the contract's real numbers, for <see cref="Lsmc.SolveFor"/>. It starts at the model's value.</summary>
    /// <param name="key">Such as <c>contract.strike</c> or <c>strike</c>; for a term of a formula, its name is enough.</param>
    /// <exception cref="InvalidInputException">The model has no contract, or the key is no real number of it.</exception>
    public Unknown Vary(string key) => Problem.Deal is { } deal
        ? new ContractKeys(deal, root["contract"], origin).Find(key)
        : throw new InvalidInputException($"{source} has no [contract], and only a contract's keys can be solved for.");

    private Problem ReadProblem()
    {
        string kind = root.ContainsKey("economy") ? "economy" : root.ContainsKey("household") ? "household" : "contract";
        string[] others = kind switch { "economy" => ["market", "mortality", "contract", "household"], "household" => ["contract"], _ => [] };
        if (others.FirstOrDefault(root.ContainsKey) is { } stray)
            throw root[stray].Refuse($"[{stray}] has no meaning beside [{kind}]. Remove one.");
        if (kind == "economy")
            return Typed<Problem>(kind, Catalogue.Economies);
        object market = Typed<object>("market", kind == "contract" ? Catalogue.Markets : Catalogue.Returns);
        MortalityModel? mortality = root.ContainsKey("mortality") ? Typed<MortalityModel>("mortality", Catalogue.Mortality) : null;
        return market is LognormalReturns returns
            ? Typed<RetiredHousehold>(kind, Catalogue.Households).On(returns, mortality)
            : Typed<Contract>(kind, Catalogue.Contracts).On((Market)market, mortality);
    }

    private T Typed<T>(string name, Dictionary<string, Type> types, params string[] otherKeys)
    {
        string choices = $"The types are {string.Join(", ", types.Keys)}.";
        Node section = root.GetValueOrDefault(name) ?? throw new InvalidInputException($"{source}: the section [{name}] is missing. {choices}");
        Node type = Binder.TableOf(section, name).GetValueOrDefault("type") ?? throw section.Refuse($"{name}.type is missing. {choices}");
        Type chosen = types[Binder.Choose(type, $"{name}.type", types.Keys)];
        Estimator? start = name == "estimator" && Problem.DefaultEstimator() is var usual && usual.GetType() == chosen ? usual : null;
        return (T)Binder.Bind(chosen, start, section, name, origin, ["type", .. otherKeys]);
    }

    private T Untyped<T>(string name)
        where T : new() =>
        root.TryGetValue(name, out Node? section) ? (T)Binder.Bind(typeof(T), null, section, name, origin) : new T();
}
