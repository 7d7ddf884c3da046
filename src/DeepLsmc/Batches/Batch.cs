using System.Diagnostics;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;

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

    /// <summary>The sheet that holds the rows, even if it is hidden. When null, the one visible sheet that does.</summary>
    public string? Sheet { get; init; }

    /// <summary>Each is <c>key=value</c>, for all rows. A row's own cells win.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>The most threads for each row. When null, all that its machine or its Slurm task has.</summary>
    public int? Threads { get; init => field = Require.Count(value, 1, 4096); }

    /// <summary>Null runs the rows in this process.</summary>
    public SlurmOptions? Slurm { get; init; }
}

/// <summary>One row's result.</summary>
/// <param name="Id">From the rows file, or else the row's number.</param>
/// <param name="Weight">In the total.</param>
/// <param name="Value">The price or the fee; null if the row failed.</param>
/// <param name="UpperBound">Null where there is none.</param>
/// <param name="Message">Why the row failed, or else its notices.</param>
public sealed record BatchRow(string Id, double Weight, Estimate? Value, Estimate? UpperBound, string Message)
{
    /// <summary>As <see cref="Valuation.ValuationResult.DiscretisationError"/>; null if the row failed.</summary>
    public double? DiscretisationError { get; init; }

    /// <summary>As <see cref="Valuation.ValuationResult.LowerBound"/>; null if the row failed.</summary>
    public Estimate? LowerBound { get; init; }
}

/// <summary>A finished batch.</summary>
/// <param name="Rows">In the order of the rows file.</param>
/// <param name="Total">
/// The weighted sum of the prices, or mean of the fees; null if a row failed. Rows share random numbers, so its error is the sum of theirs,
/// which is the most that it can be.
/// </param>
/// <param name="Reused">How many rows needed no run.</param>
/// <param name="File">The joined CSV.</param>
/// <param name="Seconds">The time that the call took.</param>
public sealed record BatchResult(IReadOnlyList<BatchRow> Rows, Estimate? Total, int Reused, string File, double Seconds)
{
    /// <summary>
    /// What the time grid leaves in <see cref="Total"/> at most: the rows' errors, added with their weights' sizes.
    /// </summary>
    public double? DiscretisationError { get; init; }

    /// <summary>Whether the values are fees.</summary>
    public bool Fee { get; internal init; }

    /// <summary>What the rows solved for, such as <c>contract.fee</c>; null if they were priced.</summary>
    public string? Key { get; internal init; }

    /// <summary>The price that they met; null if they were priced, or each met its premium.</summary>
    public double? Target { get; internal init; }

    /// <summary>The sheet that the rows came from; null unless the rows file is a workbook.</summary>
    public string? Sheet { get; internal init; }

    /// <summary>What is worth knowing about how the rows file was read, such as that it hides rows.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The first row's keys, with those that vary marked so.</summary>
    internal IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();
}

/// <summary>Runs a model once for each row of a table. A rerun skips the rows that are finished and unchanged.</summary>
public static class Batch
{
    private const int MostFaultsListed = 10;

    /// <summary>Checks every row, runs those without a result, and joins the results into <c>results.csv</c>.</summary>
    /// <param name="modelFile">Gives every key that a row does not.</param>
    /// <param name="rowsFile">CSV, a workbook, Parquet or a folder of parts. Its columns are
    /// model keys, with an optional id and weight.</param>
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
        var run = new Run(new Workers(options.Threads ?? Environment.ProcessorCount, cancellation), progress);
        RowsFile table = RowsFile.Read(rowsFile, options.Sheet);
        var job = new BatchJob(options.Fee, modelFile, Model.ReadText(modelFile), options.Overrides, table)
        {
            For = options.For,
            Target = options.Target,
        };
        string[] names = CheckAll(job, run, checksMemory: options.Slurm is null);
        string joined = WholeFile.Guard(folder, () => Path.Combine(folder, ResultsFile.Name));
        ResultsFile.CheckReplaceable(joined);
        using IDisposable held = WholeFile.Guard(folder, () => WholeFile.Lock(folder));
        WholeFile.Guard(folder, () => Directory.CreateDirectory(Path.Combine(folder, BatchJob.RowsFolder)));

        // Equal rows run once, and rows that failed run again.
        int[] missing = [.. Enumerable.Range(0, names.Length).Where(row => BatchJob.Read(folder, names[row])?.Value is null)];
        int[] pending = [.. missing.DistinctBy(row => names[row])];
        Array.ForEach(pending, row => File.Delete(Path.Combine(folder, BatchJob.RowsFolder, names[row])));
        Action report = run.Begin("Rows", Math.Max(1, pending.Length));
        string lost = SlurmArray.Lost;
        if (options.Slurm is { } slurm && pending.Length > 0)
        {
            var part = new SlurmWork(job with { Table = job.Table with { Rows = [.. pending.Select(row => job.Table.Rows[row])] } }, [.. pending.Select(row => names[row])], options.Threads);
            lost = SlurmArray.Submit(part, folder, slurm, report, cancellation);
        }

        foreach (int row in options.Slurm is null ? pending : [])
        {
            job.Run(job.Table.Rows[row], folder, names[row], run.Workers.Threads, cancellation);
            report();
        }

        BatchRow[] rows = [.. job.Table.Rows.Zip(names, (row, name) => BatchJob.Read(folder, name) is { } outcome
            ? new BatchRow(row.Id, row.Weight, outcome.Value, outcome.UpperBound, outcome.Error ?? string.Join(' ', outcome.Notices))
            {
                DiscretisationError = outcome.DiscretisationError,
                LowerBound = outcome.LowerBound,
            }
            : new BatchRow(row.Id, row.Weight, null, null, lost))];
        BatchRow total = ResultsFile.Write(joined, job, rows);
        string? key = job.SolvedKey();
        return new BatchResult(rows, total.Value, names.Length - missing.Length, joined, clock.Elapsed.TotalSeconds)
        {
            DiscretisationError = total.DiscretisationError,
            Fee = key == Valuation.Unknown.FeeKey,
            Key = key,
            Target = options.Target,
            Inputs = job.Inputs(),
            Sheet = table.SheetName,
            Notices = table.Notices,
        };
    }

    /// <summary>Runs one task of a Slurm array. <see cref="SlurmOptions.TaskCommand"/> must call it with its last argument.</summary>
    public static void RunTask(string workFile, CancellationToken cancellation = default) => SlurmArray.RunTask(workFile, cancellation);

    private static string[] CheckAll(BatchJob job, Run run, bool checksMemory)
    {
        Action report = run.Begin("Checking rows", job.Table.Rows.Count);
        List<string> names = [], faults = [];
        foreach (Row row in job.Table.Rows.TakeWhile(_ => faults.Count < MostFaultsListed))
        {
            run.Workers.ThrowIfCancelled();
            try
            {
                names.Add(job.Check(row, checksMemory));
            }
            catch (InvalidInputException fault)
            {
                faults.Add(fault.Message.StartsWith(row.Place, StringComparison.Ordinal) ? fault.Message : $"{row.Place}: {fault.Message}");
            }

            report();
        }

        return faults.Count == 0 ? [.. names] : throw new InvalidInputException($"Nothing was run, as rows are faulty:\n{string.Join('\n', faults)}");
    }
}
