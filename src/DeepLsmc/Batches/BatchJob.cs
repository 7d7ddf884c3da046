using System.Text.Json;
using DeepLsmc.Books;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>All that any process needs to run rows of a batch.</summary>
/// <param name="Fee">Whether to solve for the fee, and not the price.</param>
/// <param name="ModelPath">Files that the model names are relative to it.</param>
/// <param name="ModelText">As it was when the batch started.</param>
/// <param name="Overrides">For all rows.</param>
/// <param name="Table">The rows.</param>
internal sealed record BatchJob(bool Fee, string ModelPath, string ModelText, IReadOnlyList<string> Overrides, RowsFile Table)
{
    public static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true };

    /// <summary>The key to solve for, as it was typed; null for the fee.</summary>
    public string? For { get; init; }

    /// <summary>The price to meet; null for each row's premium.</summary>
    public double? Target { get; init; }

    /// <summary>Whether prices come with their Greeks.</summary>
    public bool Greeks { get; init; }

    /// <summary>Checks a row's model as far as is possible without running it, and returns the name of its share.</summary>
    public string Check(Model model, bool checksMemory)
    {
        Unknown? unknown = UnknownOf(model);
        if (Greeks && model.Problem.Deal is null)
            throw new InvalidInputException("Only a contract in a market has Greeks. Remove --greeks.");
        if (unknown is null)
            Lsmc.Check(model.Problem, model.Options, checksMemory);
        else
            Lsmc.Check(unknown, Target, model.Options, checksMemory);
        return Fingerprint.Of(Verb(unknown), model.Problem, model.Options)[..ProgressStore.NameLength];
    }

    /// <summary>What is asked of a row, for its fingerprint.</summary>
    public string Verb(Unknown? unknown) =>
        unknown is not null ? FormattableString.Invariant($"solve {unknown.Key} {Target:R}") : Greeks ? "greeks" : "price";

    /// <summary>The full name of what the rows solve for; null if they are priced.</summary>
    public string? SolvedKey() => UnknownOf(ModelOf(Table.Rows[0]))?.Key;

    /// <summary>Tells of overrides that no row takes.</summary>
    public IEnumerable<string> IdleOverrides() =>
        from assignment in Overrides
        let key = ModelFiles.Overrides.KeyOf(assignment)
        let column = Array.IndexOf(Table.Keys, key)
        where column >= 0 && Table.Rows.TrueForAll(row => row.Values[column] != "")
        select $"--set {key} had no effect: every row gives that key, and a row's own cell wins.";

    /// <summary>Those of the model of the first row that gives a spot, or else of the first row.</summary>
    public IReadOnlyList<string> ModelNotices()
    {
        int spot = Array.IndexOf(Table.Keys, IdleSpot.Key);
        return ModelOf(Table.Rows.FirstOrDefault(row => spot < 0 || row.Values[spot] != "", Table.Rows[0])).Notices;
    }

    public SortedDictionary<string, string> Inputs()
    {
        Model first = ModelOf(Table.Rows[0]);
        SortedDictionary<string, string> keys = Fingerprint.Keys(first.Problem, first.Options);
        Array.ForEach(Table.Keys, key => keys[key] = "by row");
        return keys;
    }

    public Model ModelOf(Row row)
    {
        IEnumerable<(string, string)> cells = Enumerable.Range(0, Table.Keys.Length)
            .Where(column => row.Values[column] != "")
            .OrderBy(column => TurnOf(row, column))
            .Select(column => ($"{Table.Keys[column]}={row.Values[column]}", Table.PlaceOf(row, column)));
        return Model.Parse(ModelText, ModelPath, [.. Overrides.Select(Model.FromFlag), .. cells]);
    }

    /// <summary>Runs a row on its own.</summary>
    public RowFigures Run(Row row, int threads, CancellationToken cancellation)
    {
        Model model = ModelOf(row);
        LsmcOptions options = model.Options with { Threads = threads };
        ValuationResult result = UnknownOf(model) is { } unknown
            ? Lsmc.SolveFor(unknown, Target, options, null, cancellation)
            : Lsmc.Price(model.Problem, options, null, null, cancellation);
        InsurerView? insurer = (result as PriceResult)?.Insurer;
        Greeks? greeks = Greeks ? Lsmc.Greeks(model.Problem, result.Policy, options, null, cancellation) : null;
        FlowValues? flows = (result as PriceResult)?.Flows;
        string prefix = insurer is null ? BookSums.Flow : BookSums.InsurerFlow;
        IReadOnlyDictionary<string, IReadOnlyList<Estimate>>? cashFlows = insurer?.CashFlows ?? flows?.CashFlows;
        var figures = new RowFigures
        {
            Message = string.Join(' ', result.Notices.Concat(greeks?.Notices ?? [])),
            Flows = [.. flows?.PresentValues.Select(flow => (flow.Key, flow.Value)) ?? []],
            CashFlows = [.. cashFlows?.Select(flow => (prefix + flow.Key, flow.Value.ToArray())) ?? []],
            [Figure.Value] = new Estimate(result.Value, result.StandardError),
            [Figure.LowerBound] = result.LowerBound,
            [Figure.UpperBound] = result.UpperBound,
            [Figure.GridBias] = result.DiscretisationError is double size ? new Estimate(size, 0) : null,
            [Figure.GuaranteeCost] = insurer?.GuaranteeCost,
            [Figure.FeeIncome] = insurer?.FeeIncome,
            [Figure.ChargeIncome] = insurer?.ChargeIncome,
            [Figure.NetCost] = insurer?.NetCost,
            [Figure.FundUnits] = model.Problem.FundUnits is double units ? new Estimate(units, 0) : null,
        };
        foreach ((int place, Estimate? greek) in greeks?.Listed.Index() ?? [])
            figures[Figure.Greeks + place] = greek;
        return figures;
    }

    /// <summary>
    /// Whatever the columns' order, a cell that turns a table on comes before the table's keys, and one that turns it off after.
    /// </summary>
    private int TurnOf(Row row, int column)
    {
        if (!bool.TryParse(row.Values[column], out bool on))
            return 0;
        string prefix = $"{Table.Keys[column]}.";
        if (!Table.Keys.Any(key => key.StartsWith(prefix, StringComparison.Ordinal)))
            return 0;
        return on ? -1 : 1;
    }

    private Unknown? UnknownOf(Model model) => !Fee ? null : For is null ? Unknown.Fee(model.Problem) : model.Vary(For);
}
