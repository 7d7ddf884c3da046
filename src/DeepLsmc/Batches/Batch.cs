using System.Diagnostics;
using DeepLsmc.Books;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>How a batch runs.</summary>
public sealed record BatchOptions
{
    /// <summary>Whether each row solves for its fair fee, or for <see cref="For"/>, and not its price.</summary>
    public bool Fee { get; init; }

    /// <summary>With <see cref="Fee"/>, the key to solve for, as in <see cref="Model.Vary"/>. When null, the fee.</summary>
    public string? For { get; init; }

    /// <summary>With <see cref="Fee"/>, the price that every row must meet. When null, each row's premium.</summary>
    public double? Target { get; init; }

    /// <summary>Whether each row and the total get their delta, gamma, vega and rho.</summary>
    public bool Greeks { get; init; }

    /// <summary>The formats in which the results are written beside CSV.</summary>
    public IReadOnlyList<ResultsFormat> Formats { get; init; } = [];

    /// <summary>The sheet that holds the rows, even if it is hidden. When null, the one visible sheet that does.</summary>
    public string? Sheet { get; init; }

    /// <summary>Each is <c>key=value</c>, for all rows. A row's own cells win.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>The most threads for each row. When null, all that its machine or its Slurm task has.</summary>
    public int? Threads { get; init => field = Require.Count(value, 1, 4096); }

    /// <summary>Null runs the rows in this process.</summary>
    public SlurmOptions? Slurm { get; init; }
}

/// <summary>
/// Runs a model once for each row of a table. Annuities and formulas in which nobody decides share their market's scenarios. A
/// rerun skips what is finished and unchanged.
/// </summary>
public static class Batch
{
    /// <summary>Checks every row, runs those without a result, and joins the results into <c>results.csv</c>.</summary>
    /// <param name="modelFile">Gives every key that a row does not.</param>
    /// <param name="rowsFile">CSV, a workbook, Parquet or a folder of parts. Its columns are
    /// model keys, with an optional id and weight, or are mapped to those by the model's <c>[columns]</c>.</param>
    /// <param name="folder">Gets the results.</param>
    /// <param name="options">How to run.</param>
    /// <param name="progress">Counts rows.</param>
    /// <param name="cancellation">Ends the run; finished rows are kept.</param>
    /// <exception cref="InvalidInputException">A file or a row is faulty. Nothing has run.</exception>
    /// <exception cref="InvalidOperationException">A Slurm job may be left running. The message says what to do.</exception>
    public static BatchResult Run(
        string modelFile, string rowsFile, string folder, BatchOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var clock = Stopwatch.StartNew();
        options ??= new BatchOptions();
        if (!options.Fee && (options.For is not null || options.Target is not null))
            throw new InvalidInputException("--for and --target need --fee. Without it, the rows are priced.");
        if (options.Fee && options.Greeks)
            throw new InvalidInputException("--greeks are those of a price, but with --fee the rows are not priced. Remove one.");
        var run = new Run(new Workers(options.Threads ?? Environment.ProcessorCount, cancellation), progress);
        BatchJob job = Read(modelFile, rowsFile, options);
        var runner = new ShareRunner(job, run.Workers.Threads, cancellation);
        var plan = new BatchPlan(job, runner, run, checksMemory: options.Slurm is null);
        ResultsFormat[] formats = [.. options.Formats.Prepend(ResultsFormat.Csv).Distinct()];
        string[] files =
            WholeFile.Guard(folder, () => Array.ConvertAll(formats, format => Path.Combine(folder, ResultsFile.NameOf(format))));
        void CheckFiles()
        {
            foreach ((string file, ResultsFormat format) in files.Zip(formats))
            {
                ResultsFile.CheckReplaceable(file, format);
                WholeFile.Guard(file, () => AddedColumns.Refuse(file, job.Table));
            }
        }

        DateTime[] checkedAt = Array.ConvertAll(files, File.GetLastWriteTimeUtc);
        CheckFiles();
        using IDisposable held = WholeFile.Guard(folder, () => WholeFile.Lock(folder));
        ProgressStore store = WholeFile.Guard(folder, () => new ProgressStore(folder));

        // Equal rows run once, and rows that failed run again.
        Share[] missing = [.. plan.Shares.Where(share => !store.Has(share.Name))];
        Share[] pending = [.. missing.DistinctBy(share => share.Name)];
        Action reportRow = run.Begin("Rows", Math.Max(1, pending.Sum(share => share.Rows.Length)));
        void Report(Share share) => Array.ForEach(share.Rows, _ => reportRow());
        string lost = SlurmArray.Lost;
        if (options.Slurm is { } slurm && pending.Length > 0)
        {
            var awaited = new AwaitedRows(store, pending, Report);
            lost = SlurmArray.Submit(new SlurmWork(job, options.Threads), pending, folder, slurm, awaited, cancellation);
        }

        foreach (Share share in options.Slurm is null ? pending : [])
        {
            BookValues values = runner.Run(share);
            WholeFile.Guard(folder, () => store.Append(share, values));
            Report(share);
        }

        var outcome = new BatchOutcome(job, plan, store, lost);
        var table = new ResultsTable(job.Table, outcome.Rows, outcome.Total);

        // The last results may have been edited during the run.
        if (!files.Select(File.GetLastWriteTimeUtc).SequenceEqual(checkedAt))
            CheckFiles();
        WholeFile.Guard(folder, () => AddedColumns.Remember(folder, table));
        foreach ((string file, ResultsFormat format) in files.Zip(formats))
            ResultsFile.Write(file, format, table);

        // While a share is missing, a task may still be writing.
        if (pending.All(share => store.Has(share.Name)))
            WholeFile.Guard(folder, () => store.Tidy(plan.Shares));
        string? key = job.SolvedKey();
        InsurerView? insurer = outcome.Insurer();
        int reused = outcome.Rows.Length - missing.Sum(share => share.Rows.Length);
        return new BatchResult(outcome.Rows, outcome.Total.Value, reused, files[0], clock.Elapsed.TotalSeconds)
        {
            DiscretisationError = outcome.Total.DiscretisationError,
            Insurer = insurer,
            Flows = outcome.Flows(),
            Cells = insurer is null ? [] : BookCell.Of(outcome.Rows, plan.Profiles),
            Greeks = outcome.Total.Greeks,
            Files = files,
            Fee = key == Unknown.FeeKey,
            Key = key,
            Target = options.Target,
            Inputs = job.Inputs(),
            Sheet = job.Table.SheetName,
            Notices =
            [
                .. job.Table.Notices, .. job.IdleOverrides(), .. job.ModelNotices(), .. plan.Notices,
                .. outcome.Notices(), .. ResultsFile.LeftOver(folder, formats),
                .. formats.Contains(ResultsFormat.Xlsx) ? ResultsFile.CutShort(table) : [],
            ],
        };
    }

    /// <summary>Runs one task of a Slurm array. <see cref="SlurmOptions.TaskCommand"/> must call it with its last argument.</summary>
    public static void RunTask(string workFile, CancellationToken cancellation = default) => SlurmArray.RunTask(workFile, cancellation);

    /// <summary>Reads the model's text and the rows, and checks no row yet.</summary>
    internal static BatchJob Read(string modelFile, string rowsFile, BatchOptions options)
    {
        string model = Model.ReadText(modelFile);
        RowsFile table = RowsFile.Read(rowsFile, options.Sheet, ColumnMap.Read(model, modelFile, options.Overrides));
        if (options.Formats.Contains(ResultsFormat.Xlsx) && !ResultsFile.FitsASheet(table))
            throw new InvalidInputException($"{rowsFile} has too many rows or columns for xlsx. Use --format parquet.");
        return new BatchJob(options.Fee, modelFile, model, options.Overrides, table)
        {
            For = options.For,
            Target = options.Target,
            Greeks = options.Greeks,
        };
    }
}
