using System.Globalization;
using System.Reflection;
using DeepLsmc.Contracts;
using DeepLsmc.Files;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.ModelFiles;

/// <summary>The real numbers of a model's contract, as unknowns to solve for.</summary>
/// <param name="deal">The contract as it was read, with its market and life.</param>
/// <param name="section">Holds the contract's table.</param>
/// <param name="origin">What its file names and dates are relative to.</param>
internal sealed class ContractKeys(Deal deal, Node section, Origin origin)
{
    private const string Section = "contract";
    private const string Terms = "terms";

    private readonly Table table = Binder.TableOf(section, Section);

    private readonly Dictionary<string, PropertyInfo> properties = deal.Contract.GetType().GetProperties()
        .Where(property => property.SetMethod?.IsPublic == true && !property.IsDefined(typeof(TableOfAttribute)))
        .ToDictionary(property => Require.KeyOf(property.Name));

    /// <param name="typed">A key with or without its section, or the bare name of a term.</param>
    public Unknown Find(string typed)
    {
        string full = Sheet.DottedKey(typed);
        bool qualified = full.StartsWith($"{Section}.", StringComparison.Ordinal);
        string name = qualified ? full[(Section.Length + 1)..] : full;
        Dictionary<string, double> numbers = Numbers();
        string[] readings = qualified ? [name] : [name, $"{Terms}.{name}"];
        string[] matches = [.. numbers.Keys.Where(key => readings.Contains(Sheet.DottedKey(key)))];
        if (matches is [var one, var other, ..])
            throw new InvalidInputException($"{name} may be {Section}.{one} or {Section}.{other}. Write the one that you mean.");
        if (matches is not [var key])
            throw Refuse(name, numbers.Keys);
        if ($"{Section}.{key}" == Unknown.FeeKey && deal.Contract is IFeeContract)
            return Unknown.Fee(deal.Problem);
        return new Unknown($"{Section}.{key}", numbers[key], value => ProblemWith(key, value));
    }

    private static Type TypeOf(PropertyInfo property) =>
        Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    private static bool IsCount(string key) => key.EndsWith("_benefit.ratchet_years", StringComparison.Ordinal);

    private static bool IsPlainNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number);

    /// <summary>The numbers at any depth of a table. A term such as 4% is one, and so is a formula such as "100".</summary>
    private static IEnumerable<(string Key, double Value)> NumbersIn(string key, Node node)
    {
        if (node.Value is Table inner)
            return inner.SelectMany(entry => NumbersIn($"{key}.{entry.Key}", entry.Value));
        bool isTerm = key.StartsWith($"{Terms}.", StringComparison.Ordinal);
        if (isTerm && node.Value is List<Node> items)
            return items.SelectMany((item, index) => NumbersIn($"{key}[{index + 1}]", item));
        bool isNumber = node.Value is string text
            ? (isTerm && !Origin.IsDate(node)) || IsPlainNumber(text)
            : node.Value is double or long;
        return isNumber ? [(key, (double)Binder.Convert(node, typeof(double), $"{Section}.{key}"))] : [];
    }

    /// <summary>A copy of the node in which the number at the path is another.</summary>
    private static Node With(Node node, ReadOnlySpan<string> path, double value)
    {
        var copy = new Table((Table)node.Value);
        if (path.Length == 1)
            Subscripts.Set(copy, path[0], node with { Value = value });
        else
            copy[path[0]] = With(copy.GetValueOrDefault(path[0]) ?? node with { Value = new Table() }, path[1..], value);
        return node with { Value = copy };
    }

    /// <summary>Each real number by its key within the section, whether it is written or left at its default.</summary>
    private Dictionary<string, double> Numbers()
    {
        Dictionary<string, double> numbers = [];
        foreach ((string key, PropertyInfo property) in properties.Where(entry => TypeOf(entry.Value) == typeof(double)))
            numbers[key] = (double?)property.GetValue(deal.Contract) ?? 0;
        if (deal.Contract is VariableAnnuity annuity)
            AddDefaults(numbers, annuity);
        foreach ((string key, Node node) in table.Where(entry => entry.Value.Value is Table || IsFormula(entry.Key)))
        {
            foreach ((string inner, double value) in NumbersIn(key, node))
                numbers[inner] = value;
        }

        return numbers.Where(number => !IsCount(number.Key) && !SetsLevels(number.Key)).ToDictionary();
    }

    /// <summary>The numbers of an annuity whose defaults follow from its other keys.</summary>
    private void AddDefaults(Dictionary<string, double> numbers, VariableAnnuity annuity)
    {
        numbers["fund"] = annuity.InitialFund;
        (string, BaseTerms)[] benefits = [("maturity_benefit", annuity.MaturityTerms), ("death_benefit", annuity.DeathTerms)];
        foreach ((string key, BaseTerms terms) in benefits)
        {
            if (table.GetValueOrDefault(key)?.Value is not (null or Table))
                continue;
            numbers[$"{key}.base"] = terms.Start;
            numbers[$"{key}.roll_up"] = terms.RollUp;
        }
    }

    /// <summary>A search prices one policy at nearby values, but one of volumes fits only its own limits.</summary>
    private bool SetsLevels(string key) => deal.Contract is VolumeContract && properties.ContainsKey(key)
        && key is not ("strike" or "injection_cost" or "withdrawal_cost");

    private bool IsFormula(string key) => properties.GetValueOrDefault(key)?.IsDefined(typeof(FormulaTextAttribute)) == true;

    private Problem ProblemWith(string key, double value)
    {
        Node changed = With(section, key.Split('.'), value);
        var contract = (Contract)Binder.Bind(deal.Contract.GetType(), null, changed, Section, origin, "type");
        return (deal with { Contract = contract }).Problem;
    }

    private InvalidInputException Refuse(string name, IEnumerable<string> known)
    {
        string shown = TextFile.Printable(name);
        string cause = name.Split('.') is [var first, _, ..] && Model.Sections.Contains(first)
            ? $"{shown} cannot be solved for: only the contract's keys can."
            : IsCount(name) ? $"{Section}.{shown} cannot be solved for: it is a whole number, so the price moves in jumps."
            : SetsLevels(name) ? $"{Section}.{shown} cannot be solved for: a policy holds only for its own volumes and dates."
            : !properties.TryGetValue(name, out PropertyInfo? property)
                ? $"{Section}.{shown} is no number of this contract."
                : TypeOf(property) == typeof(int) || (table.GetValueOrDefault(name)?.Value is long && name == "dates")
                    ? $"{Section}.{shown} cannot be solved for: it is a whole number, so the price moves in jumps."
                    : $"{Section}.{shown} cannot be solved for: it is not one real number.";

        // A term's bare name is the one that people type.
        IEnumerable<string> names = known.Select(key =>
            key.Split('.') is [Terms, var term] && !name.Contains('.') && !properties.ContainsKey(term) ? term : key);
        return new InvalidInputException($"{cause} {Spelling.Suggest(name, names, "contract's numbers")}");
    }
}
