using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using DeepLsmc.Books;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Batches;

/// <summary>
/// Names and runs the shares of a batch, in any process. It keeps the scenarios of the last share for the next.
/// </summary>
internal sealed class ShareRunner(BatchJob job, int threads, CancellationToken cancellation)
{
    private readonly Workers workers = new(threads, cancellation);
    private (string Scenarios, BookEngine Engine)? last;

    public RowBinder Binder { get; } = new(job);

    public SurvivalCurves Survival { get; } = new();

    /// <summary>Of rows on shared scenarios. One row of each template stands for the model, its files and the program.</summary>
    public string NameOf(Row[] rows, BookGrid grid)
    {
        var text = new StringBuilder(JsonSerializer.Serialize(grid)).AppendJoin('\0', job.Table.Keys);
        HashSet<RowTemplate> seen = [];
        foreach (Row row in rows)
        {
            if (Binder.TemplateOf(row) is { } template && seen.Add(template))
                text.Append(Fingerprint.Of(job.Verb(null), Bound(row).Deal.Problem, template.Model.Options));
            text.Append(Invariant($"\u0001{row.Weight:R}\0")).AppendJoin('\0', row.Values);
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())))[..ProgressStore.NameLength];
    }

    /// <summary>Whether the share's model, files and program are still those that it was named for.</summary>
    public bool IsCurrent(Share share) => share.Name == (share.Grid is { } grid
        ? NameOf(share.Rows, grid)
        : job.Check(job.ModelOf(share.Rows[0]), checksMemory: false));

    /// <summary>A row that fails has a message, and no figures.</summary>
    public BookValues Run(Share share)
    {
        try
        {
            return share.Grid is { } grid
                ? RunShared(share.Rows, grid)
                : new BookValues([job.Run(share.Rows[0], threads, cancellation)], []);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return share.Failed(error.Message);
        }
    }

    private BoundRow Bound(Row row) => Binder.Bind(row)
        ?? throw new InvalidInputException($"{row.Place}: a file changed after the row was checked. Run the batch again.");

    private BookValues RunShared(Row[] rows, BookGrid grid)
    {
        BoundRow first = Bound(rows[0]);
        string scenarios = first.Template.Scenarios + JsonSerializer.Serialize(grid);
        if (last?.Scenarios != scenarios)
        {
            SimulationOptions simulation = first.Template.Model.Options.Simulation;
            last = (scenarios, new BookEngine(first.Deal, simulation, grid, job.Greeks, workers));
        }

        var holdings = new Holding[rows.Length];
        workers.For(rows.Length, row =>
            holdings[row] = new Holding(Survival.Provide(Bound(rows[row]).Program()!), rows[row].Weight));
        return last.Value.Engine.Value(holdings);
    }
}
