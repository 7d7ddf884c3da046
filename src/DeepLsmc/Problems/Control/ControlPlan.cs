using System.Collections.Concurrent;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Problems;

/// <summary>A checked control problem, ready to simulate.</summary>
internal sealed class ControlPlan
{
    private readonly ConcurrentDictionary<int, IBlockModel> models = [];
    private readonly Lazy<MarketResponse> response;

    public ControlPlan(ControlProblem problem, ControlSettings settings)
    {
        Problem = problem;
        Settings = settings;
        ControlModel model = OwnModel().Scalar;
        Layout = model.Layout;
        Drive = OwnModel().Drive;
        response = new(() => new MarketResponse(Drive!));
        _ = new TimeGrid(Layout.Times, _ => 1);
        if (Layout is not { States.Count: > 0, Modes: > 0, Carried: >= 0, Controls: >= 0, Shocks: >= 0, StartUniforms: >= 0, Passes: > 0 })
            throw new InvalidInputException("A control problem needs a continuous state and a mode, and none of its sizes may be negative.");
        if (Layout.Foresight == Foresight.Lattice && model is not ILatticeModel)
            throw new InvalidInputException("Foresight.Lattice is the built-in household's. Choose another kind.");
        if (settings.Truncation is not null && Layout.Truncation is null)
            throw new InvalidInputException("solver.truncation", "has no meaning for this problem. Remove it.");
        if (settings.Randomisation is { } rule && !Layout.Randomisations.ContainsKey(rule))
        {
            throw new InvalidInputException("solver.randomisation", Layout.Randomisations.Count == 0
                ? "has no meaning for this problem, which has one rule only. Remove it."
                : $"must be one of {string.Join(", ", Layout.Randomisations.Keys)}.");
        }

        var start = new StateBlock(1, Layout.Width);
        start.Start(model);
        if (start[0][0] >= Layout.Truncation)
            throw model.Refuse(start[0], Invariant($"the initial state lies outside the domain, which ends at {Layout.Truncation:G6}. Raise solver.truncation."));
        int[][] modes = [.. Enumerable.Range(0, Layout.LastDate).Select(date => Enumerable.Range(0, Layout.Modes).Where(mode => model.Reaches(date, mode)).ToArray())];
        ModesByDate = modes.All(reached => reached.Length > 0) ? modes : throw new InvalidInputException("The problem reaches no mode on some date.");
        model.CheckedBounds(start[0], model.OpenChoices(start[0]) - 1, new double[Layout.Controls], new double[Layout.Controls]);
    }

    public ControlProblem Problem { get; }

    public ControlSettings Settings { get; }

    public ControlLayout Layout { get; }

    /// <summary>Null unless a market moves the state.</summary>
    public MarketDrive? Drive { get; }

    /// <summary>The modes that a post-action state can have on each date.</summary>
    public IReadOnlyList<int[]> ModesByDate { get; }

    /// <summary>
    /// The blocks that are stepped together. Each mode's function runs on whole blocks, so many paths fill them better. A search
    /// over controls fills them anyway.
    /// </summary>
    public int BatchBlocks => Layout.Controls > 0 ? 1 : 4;

    public int BatchPaths => BatchBlocks * Rows.Width;

    /// <summary>The calling thread's model.</summary>
    public IBlockModel OwnModel() =>
        models.GetOrAdd(Environment.CurrentManagedThreadId, _ => IBlockModel.Of(Problem.Build(Settings)));

    /// <summary>Fresh paths, for one thread.</summary>
    /// <param name="stream">Of a model's own normals.</param>
    public NoiseSource CreateNoise(int stream = 0) => Drive?.CreateNoise() ?? (NoiseSource)new NormalNoise(Layout, stream);

    public StepNoise AllocateNoise() => new(Drive?.RowCount ?? (Layout.Shocks + 1), BatchPaths);

    public StateBlock AllocateStates() => new(BatchPaths, Layout.Width);

    /// <summary>Writes the noise of a step from each state, at one node of a quadrature over the normals.</summary>
    public void WriteNode(StateBlock posts, double[] node, StepNoise noise)
    {
        if (Drive is null)
            noise.Fill(node);
        else
            response.Value.Write(posts, node, noise);
    }
}
