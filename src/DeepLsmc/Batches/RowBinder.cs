using System.Collections.Concurrent;
using DeepLsmc.Books;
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
    private Setting? setting;

    public Model Model => model;

    public NumberKey?[] Keys => keys;

    /// <summary>What each row's life is a copy of.</summary>
    public MortalityModel? Life { get; } =
        (model.Problem.Deal!.Mortality as LifeTableMortality)?.AsTemplate() ?? model.Problem.Deal.Mortality;

    /// <summary>Equal for templates whose rows can be valued on the same paths.</summary>
    public string Scenarios { get; } = string.Join('\n', Provenance.Describe(
        ("market", model.Problem.Deal!.Market), ("simulation", model.Options.Simulation)));

    /// <summary>By the lives' whole ages and the term, for rows whose own numbers are all usual.</summary>
    public ConcurrentDictionary<(int?, int?, int), string[]> Notices { get; } = [];

    /// <summary>That of all its rows.</summary>
    public Setting SettingOf(StoppingProblem any) => setting ??= Setting.Of(any);
}

/// <summary>A row as typed objects.</summary>
/// <param name="Template">Gives the options.</param>
/// <param name="Deal">Its own contract and life.</param>
/// <param name="IsUsual">Whether none of its own numbers looks like a slip.</param>
internal sealed record BoundRow(RowTemplate Template, Deal Deal, bool IsUsual)
{
    /// <summary>Null unless it can be valued on shared scenarios.</summary>
    /// <exception cref="InvalidInputException">Its terms do not fit each other.</exception>
    public ContractProgram? Program() => BookDates.ProgramOf(Deal, Template.SettingOf);

    /// <summary>What <c>price</c> would say of its model.</summary>
    /// <param name="program">Its <see cref="Program"/>.</param>
    public string Notices(ContractProgram? program)
    {
        if (program is null || !IsUsual)
            return string.Join(' ', [.. Slips.InKeys(Deal.Problem), .. program?.Review() ?? Slips.InProgram(Deal.Problem)]);
        MortalityModel? life = Deal.Mortality;
        var alike = ((int?)life?.AgeToday, (int?)life?.Second?.AgeToday, (int)Math.Ceiling(program.Times[^1]));
        return string.Join(' ', [.. Template.Notices.GetOrAdd(alike, _ => Slips.InKeys(Deal.Problem)), .. program.Review()]);
    }
}

/// <summary>
/// Turns the rows of a book into contracts and lives, with no model to parse for each. Any thread may ask.
/// </summary>
internal sealed class RowBinder
{
    private const string ContractSection = "contract.";
    private const string AnyNumber = "\0";
    private const string AnyDate = "\0\0";

    private static readonly Type[] Programs = [typeof(VariableAnnuity), typeof(Glwb), typeof(Gmwb), typeof(FormulaContract)];

    private readonly BatchJob job;
    private readonly string[] columns;

    // By column, the key in any class that has it as a number.
    private readonly NumberKey?[] numbers;

    // By the cells that are no such numbers. Null where the contract is no program.
    private readonly ConcurrentDictionary<string, RowTemplate?> templates = [];
    private readonly Lock gate = new();

    public RowBinder(BatchJob job)
    {
        this.job = job;
        columns = job.Table.Keys;
        numbers = [.. columns.Select(NumberIn)];
    }

    /// <summary>Null if the row is no program, or is faulty. <see cref="BatchJob.Check"/> then says why.</summary>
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

    /// <summary>Null if the row is no program.</summary>
    /// <exception cref="InvalidInputException">The row is the first of its template, and is faulty.</exception>
    public RowTemplate? TemplateOf(Row row)
    {
        string[] shape = [.. row.Values.Select(ShapeOf)];
        string name = string.Join('\u0001', shape);
        if (templates.TryGetValue(name, out RowTemplate? known))
            return known;
        lock (gate)
            return templates.GetOrAdd(name, _ => Create(row, shape));
    }

    /// <summary>A date has a template of its own, since it puts the contract on a calendar.</summary>
    private string ShapeOf(string cell, int column) =>
        numbers[column]?.TakesNumber(cell) == true ? AnyNumber : numbers[column]?.TakesDate(cell) == true ? AnyDate : cell;

    private BoundRow Bind(Row row, RowTemplate template)
    {
        Deal deal = template.Model.Problem.Deal!;
        Contract contract = deal.Contract with { };
        MortalityModel? life = template.Life is null ? null : template.Life with { };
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
        IEnumerable<Type> sections = OfContract(column) ? Programs
            : column.StartsWith("mortality.", StringComparison.Ordinal) ? Catalogue.Mortality.Values
            : [];
        return sections.Select(section => NumberKey.Find(section, column)).FirstOrDefault(key => key is not null);
    }

    private RowTemplate? Create(Row row, string[] shape)
    {
        Model model = job.ModelOf(row);
        if (model.Problem.Deal is not { } deal || !Programs.Contains(deal.Contract.GetType()))
            return null;
        Lsmc.Check(model.Problem, model.Options, checksMemory: false);
        var keys = new NumberKey?[columns.Length];
        foreach ((int index, string column) in columns.Index().Where(column => shape[column.Index] is AnyNumber or AnyDate))
        {
            keys[index] = NumberKey.Find(OfContract(column) ? deal.Contract.GetType() : deal.Mortality!.GetType(), column);
            if (keys[index] is null)
                return null;
        }

        return new RowTemplate(model, keys);
    }
}
