using System.Text.Json;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>What a row's file holds: its figures, or why there are none.</summary>
internal sealed record RowOutcome(Estimate? Value, Estimate? UpperBound, IReadOnlyList<string> Notices, string? Error)
{
    public double? DiscretisationError { get; init; }

    public Estimate? LowerBound { get; init; }
}

/// <summary>All that any process needs to run rows of a batch. Each row's result is a file, named by a hash of what determines it.</summary>
/// <param name="Fee">Whether to solve for the fee, and not the price.</param>
/// <param name="ModelPath">Files that the model names are relative to it.</param>
/// <param name="ModelText">As it was when the batch started.</param>
/// <param name="Overrides">For all rows.</param>
/// <param name="Table">The rows.</param>
internal sealed record BatchJob(bool Fee, string ModelPath, string ModelText, IReadOnlyList<string> Overrides, RowsFile Table)
{
    public const string RowsFolder = "rows";

    public static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true };

    /// <summary>The key to solve for, as it was typed; null for the fee.</summary>
    public string? For { get; init; }

    /// <summary>The price to meet; null for each row's premium.</summary>
    public double? Target { get; init; }

    /// <summary>Null if the row has not run, or its file is damaged.</summary>
    public static RowOutcome? Read(string folder, string name)
    {
        try
        {
            string path = Path.Combine(folder, RowsFolder, name);
            return File.Exists(path) && JsonSerializer.Deserialize<RowOutcome>(File.ReadAllBytes(path), Json) is { } outcome and ({ Value: not null } or { Error: not null })
                ? outcome
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Checks a row as far as is possible without running it, and returns the name of its file.</summary>
    public string Check(Row row, bool checksMemory)
    {
        Model model = ModelOf(row);
        Unknown? unknown = UnknownOf(model);
        Lsmc.Check(model.Problem, model.Options, unknown, Target, checksMemory);
        string verb = unknown is null ? "price" : FormattableString.Invariant($"solve {unknown.Key} {Target:R}");
        return $"{Fingerprint.Of(verb, model.Problem, model.Options)[..32]}.json";
    }

    /// <summary>The full name of what the rows solve for; null if they are priced.</summary>
    public string? SolvedKey() => UnknownOf(ModelOf(Table.Rows[0]))?.Key;

    public SortedDictionary<string, string> Inputs()
    {
        Model first = ModelOf(Table.Rows[0]);
        SortedDictionary<string, string> keys = Fingerprint.Keys(first.Problem, first.Options);
        Array.ForEach(Table.Keys, key => keys[key] = "by row");
        return keys;
    }

    /// <summary>Runs a row and writes its file. A row that fails gets a file that says why.</summary>
    public void Run(Row row, string folder, string name, int threads, CancellationToken cancellation)
    {
        RowOutcome outcome;
        try
        {
            Model model = ModelOf(row);
            LsmcOptions options = model.Options with { Threads = threads };
            ValuationResult result = UnknownOf(model) is { } unknown
                ? Lsmc.SolveFor(unknown, Target, options, null, cancellation)
                : Lsmc.Price(model.Problem, options, null, null, cancellation);
            outcome = new RowOutcome(new Estimate(result.Value, result.StandardError), result.UpperBound, result.Notices, null)
            {
                DiscretisationError = result.DiscretisationError,
                LowerBound = result.LowerBound,
            };
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            outcome = new RowOutcome(null, null, [], error.Message);
        }

        WholeFile.Guard(folder, () => WholeFile.Write(Path.Combine(folder, RowsFolder, name), JsonSerializer.SerializeToUtf8Bytes(outcome, Json)));
    }

    private Unknown? UnknownOf(Model model) => !Fee ? null : For is null ? Unknown.Fee(model.Problem) : model.Vary(For);

    private Model ModelOf(Row row) => Model.Parse(
        ModelText, ModelPath,
        [.. Overrides.Select(Model.FromFlag), .. Table.Keys.Zip(row.Values).Where(cell => cell.Second != "").Select(cell => ($"{cell.First}={cell.Second}", row.Place))]);
}
