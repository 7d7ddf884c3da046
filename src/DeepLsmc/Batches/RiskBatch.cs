using DeepLsmc.Books;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Batches;

/// <summary>How the risk of a book is run.</summary>
public sealed record RiskBatchOptions
{
    /// <summary>The sheet that holds the rows, even if it is hidden. When null, the one visible sheet that does.</summary>
    public string? Sheet { get; init; }

    /// <summary>Each is <c>key=value</c>, for all rows. A row's own cells win.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>The most threads. When null, all.</summary>
    public int? Threads { get; init => field = Require.Count(value, 1, 4096); }

    /// <summary>A CSV file that gets each row with its part of the expected shortfall. When null, none is written.</summary>
    public string? SharesFile { get; init; }
}

/// <summary>The risk of all the rows of a table together, on common scenarios.</summary>
public static class RiskBatch
{
    private const string Figures = "value,standard_error,expected_shortfall,expected_shortfall_standard_error,share";
    private const int MostRowNotices = 5;

    /// <summary>
    /// Checks every row, and finds the book's value at risk, its expected shortfall, and each row's part of that.
    /// </summary>
    /// <param name="modelFile">Has the section <c>[risk]</c>, and every key that a row does not give.</param>
    /// <param name="rowsFile">As for <see cref="Batch.Run"/>. A negative weight turns a row's position round.</param>
    /// <param name="options">How to run.</param>
    /// <param name="progress">Names each stage.</param>
    /// <param name="cancellation">Ends the run.</param>
    /// <exception cref="InvalidInputException">A file or a row is faulty, or the rows differ in their market.</exception>
    public static BookRisk Run(
        string modelFile, string rowsFile, RiskBatchOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new RiskBatchOptions();
        BatchJob job = Batch.Read(modelFile, rowsFile, new BatchOptions { Sheet = options.Sheet, Overrides = options.Overrides });
        if (options.SharesFile is { } destination)
            CheckDestination(destination, job.Table);
        if (job.Table.Keys.FirstOrDefault(key => key.Split('.')[0] is RiskSection.Name or "simulation") is { } common)
            throw new InvalidInputException($"{rowsFile}: {common} holds for the whole book. Move it to the model.");
        List<string> notices = [];
        RiskRow[] rows = Bind(job, notices, cancellation);
        notices.AddRange(job.ModelNotices());
        Model model = job.ModelOf(job.Table.Rows[0]);
        RiskOptions risk = model.Risk
            ?? throw new InvalidInputException($"{modelFile}: the section [risk] is missing. Add it, or --set risk.horizon=1.");
        LsmcOptions settings = model.Options with { Threads = options.Threads ?? model.Options.Threads };
        BookRisk result;
        try
        {
            result = (BookRisk)RiskSolver.Solve(rows, risk, settings, saved: null, Lsmc.Start(settings, progress, cancellation));
        }
        catch (InvalidInputException refusal) when (refusal.Key is { } key)
        {
            throw new InvalidInputException($"{model.PlaceOf(key)}: {refusal.Message}");
        }

        if (options.SharesFile is { } file)
            ResultsFile.Write(file, ResultsFormat.Csv, new ResultsTable(job.Table, Columns(result)));
        return result with { Inputs = job.Inputs(), Notices = [.. job.Table.Notices, .. notices, .. result.Notices] };
    }

    private static RiskRow[] Bind(BatchJob job, List<string> notices, CancellationToken cancellation)
    {
        var binder = new RowBinder(job);
        var faults = new RowFaults();
        var survival = new SurvivalCurves();
        List<RiskRow> rows = [];
        OrderedDictionary<string, string> placesByNotice = [];
        foreach (Row row in job.Table.Rows.TakeWhile(_ => !faults.AreMany))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                BoundRow? bound = binder.Bind(row);
                Model model = bound?.Template.Model ?? job.ModelOf(row);
                ContractProgram? program = bound?.Program();
                _ = program is null ? null : survival.Provide(program).Date;
                rows.Add(new RiskRow(bound?.Deal.Problem ?? model.Problem, model.Options, row.Weight, row.Id, row.Place)
                {
                    Program = SharedFit.Takes(program) ? () => survival.Provide(bound!.Program()!) : null,
                });
                placesByNotice.TryAdd(bound?.Notices(program) ?? string.Join(' ', Slips.In(model.Problem)), row.Place);
            }
            catch (InvalidInputException fault)
            {
                faults.Add(row, fault, job.Table);
            }
        }

        faults.ThrowIfAny();
        placesByNotice.Remove("");
        notices.AddRange(placesByNotice.Take(MostRowNotices).Select(entry => $"First at {entry.Value}: {entry.Key}"));
        if (placesByNotice.Count > MostRowNotices)
            notices.Add(Invariant(
                $"Other rows have {placesByNotice.Count - MostRowNotices:N0} more notices. The batch command lists all."));
        return [.. rows];
    }

    private static ResultColumn[] Columns(BookRisk book)
    {
        var total = new ContractRisk("total", double.NaN, book.Value, book.ExpectedShortfall);
        ContractRisk At(int index) => book.Contracts.ElementAtOrDefault(index) ?? total;
        ResultColumn Column(string name, Func<ContractRisk, double> figure) =>
            new(name, index => figure(At(index)) is var number && double.IsFinite(number) ? number : null, null);
        Func<ContractRisk, double>[] figures =
        [
            row => row.Value.Value,
            row => row.Value.StandardError,
            row => row.ExpectedShortfall.Value,
            row => row.ExpectedShortfall.StandardError,
            row => row.ExpectedShortfall.Value / book.ExpectedShortfall.Value,
        ];
        var id = new ResultColumn("id", null, index => At(index).Id);
        return [id, Column("weight", row => row.Weight), .. Figures.Split(',').Zip(figures, Column)];
    }

    private static void CheckDestination(string file, RowsFile rows) => WholeFile.Guard(file, () =>
    {
        if (!file.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
            throw new InvalidInputException($"{file} must end in .csv.");
        Destination.Check(file, "file of a book's shares", path =>
            TextFile.Start(path, 1 << 16) is var start
            && start.StartsWith("id,weight,", StringComparison.Ordinal)
            && start.Contains($"{Figures}\n", StringComparison.Ordinal));
        AddedColumns.Refuse(file, rows, Figures.Split(','));
    });
}
