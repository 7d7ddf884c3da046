using System.Collections.Concurrent;
using DeepLsmc.Contracts;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>The checked model of all the rows that differ only in the numbers of their contract and life.</summary>
/// <param name="model">That of one such row.</param>
/// <param name="keys">By column; null where the rows agree.</param>
internal sealed class RowTemplate(Model model, NumberKey?[] keys)
{
    public Model Model => model;

    public NumberKey?[] Keys => keys;

    /// <summary>Equal for templates whose rows can be valued on the same paths.</summary>
    public string Scenarios { get; } = string.Join('\n', Provenance.Describe(
        ("market", model.Problem.Deal!.Market), ("simulation", model.Options.Simulation)));

    /// <summary>By whole age and term, for rows whose own numbers are all usual.</summary>
    public ConcurrentDictionary<(int Age, int Years), string> Notices { get; } = [];
}

/// <summary>A row as typed objects.</summary>
/// <param name="Template">Gives the options.</param>
/// <param name="Deal">Its own contract and life.</param>
/// <param name="IsUsual">Whether none of its own numbers looks like a slip.</param>
internal sealed record BoundRow(RowTemplate Template, Deal Deal, bool IsUsual)
{
    /// <summary>What <c>price</c> would say of its model.</summary>
    public string Notices()
    {
        string Find() => string.Join(' ', Slips.In(Deal.Problem));
        int age = (int)((Deal.Mortality as LifeTableMortality)?.Age ?? 0);
        int years = (int)Math.Ceiling((Deal.Contract as VariableAnnuity)?.Maturity ?? 0);
        return IsUsual ? Template.Notices.GetOrAdd((age, years), _ => Find()) : Find();
    }
}

/// <summary>
/// Turns the rows of a book of annuities into contracts and lives, with no model to parse for each. Any thread may ask.
/// </summary>
internal sealed class RowBinder
{
    private const string ContractSection = "contract.";
    private const string AnyNumber = "\0";

    private static readonly Type[] Annuities = [typeof(VariableAnnuity), typeof(Glwb)];

    private readonly BatchJob job;
    private readonly string[] columns;

    // By column, the key in any class that has it as a number.
    private readonly NumberKey?[] numbers;

    // By the cells that are no such numbers. Null where the contract is no annuity.
    private readonly ConcurrentDictionary<string, RowTemplate?> templates = [];
    private readonly Lock gate = new();

    public RowBinder(BatchJob job)
    {
        this.job = job;
        columns = job.Table.Keys;
        numbers = [.. columns.Select(NumberIn)];
    }

    /// <summary>Null if the row is no annuity, or is faulty. <see cref="BatchJob.Check"/> then says why.</summary>
    public BoundRow? Bind(Row row)
    {
        try
        {
            return TemplateOf(row) is { } template ? Bind(row, template) : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>Null if the row is no annuity.</summary>
    /// <exception cref="InvalidInputException">The row is the first of its template, and is faulty.</exception>
    public RowTemplate? TemplateOf(Row row)
    {
        string[] shape = [.. row.Values.Select((cell, column) => numbers[column]?.Takes(cell) == true ? AnyNumber : cell)];
        string name = string.Join('\u0001', shape);
        if (templates.TryGetValue(name, out RowTemplate? known))
            return known;
        lock (gate)
            return templates.GetOrAdd(name, _ => Create(row, shape));
    }

    private BoundRow Bind(Row row, RowTemplate template)
    {
        Deal deal = template.Model.Problem.Deal!;
        Contract contract = deal.Contract with { };
        MortalityModel? life = deal.Mortality is null ? null : deal.Mortality with { };
        bool usual = true;
        for (int column = 0; column < columns.Length; column++)
        {
            object? section = OfContract(columns[column]) ? contract : life;
            if (template.Keys[column] is { } key)
                usual &= key.Set(section!, row.Values[column], template.Model.ValuationDate);
        }

        return new BoundRow(template, deal with { Contract = contract, Mortality = life }, usual);
    }

    private static bool OfContract(string column) => column.StartsWith(ContractSection, StringComparison.Ordinal);

    private NumberKey? NumberIn(string column)
    {
        // A column for the whole table may take the number's place, depending on their order.
        if (columns.Any(other => column.StartsWith($"{other}.", StringComparison.Ordinal)))
            return null;
        IEnumerable<Type> sections = OfContract(column) ? Annuities
            : column.StartsWith("mortality.", StringComparison.Ordinal) ? Catalogue.Mortality.Values
            : [];
        return sections.Select(section => NumberKey.Find(section, column)).FirstOrDefault(key => key is not null);
    }

    private RowTemplate? Create(Row row, string[] shape)
    {
        Model model = job.ModelOf(row);
        if (model.Problem.Deal is not { } deal || !Annuities.Contains(deal.Contract.GetType()))
            return null;
        Lsmc.Check(model.Problem, model.Options, checksMemory: false);
        var keys = new NumberKey?[columns.Length];
        foreach ((int index, string column) in columns.Index().Where(column => shape[column.Index] == AnyNumber))
        {
            keys[index] = NumberKey.Find(OfContract(column) ? deal.Contract.GetType() : deal.Mortality!.GetType(), column);
            if (keys[index] is null)
                return null;
        }

        return new RowTemplate(model, keys);
    }
}
