using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A swing or a store. The state is the log of the price over its forward, the mode is the index of the level, and a choice
/// counts up from the lowest level that the date can lead to. The last date's best action is the terminal value.
/// </summary>
internal sealed class VolumeModel : ControlModel, IBlockModel
{
    private readonly VolumeTerms terms;
    private readonly VolumeLattice lattice;
    private readonly double[] forwards;
    private double[] prices = [];

    public VolumeModel(VolumeProblem problem, ControlSettings settings)
    {
        terms = problem.Terms;
        lattice = problem.Lattice;
        forwards = [.. problem.Times.Select(problem.Market.ForwardAt)];
        Drive = new MarketDrive(problem.Stated, problem.Times, settings);
        Layout = new ControlLayout
        {
            Times = problem.Times,
            States = Drive.FactorNames,
            ModeName = "level",
            Modes = lattice.Levels.Length,
            Shocks = Drive.Normals,
            Actions = ["volume"],
            Series = [terms.Name, "price"],
            Units = new Dictionary<string, string> { ["volume"] = "units", [terms.Name] = "units", ["price"] = "currency" },
            Sampling = StateSampling.Backward,
            Foresight = Foresight.Modes,
            MeanChoices = lattice.MeanChoices,
            ReportsLastDate = true,
            IntrinsicValue = () => lattice.BestPlan(forwards, [.. problem.Times.Select(problem.Market.Rates.Discount)]),
            Notices = lattice.Notices,
        };
    }

    public override ControlLayout Layout { get; }

    public MarketDrive Drive { get; }

    ControlModel IBlockModel.Scalar => this;

    public override void Start(ref State state) => state.Mode = lattice.Start;

    public override int Choices(State state) => CountFrom(state.Date, state.Mode);

    public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
    {
        double volume = VolumeOf(state, choice);
        state.Mode = lattice.From(state.Date, state.Mode).Low + choice;
        return terms.Pays(volume, PriceOf(state));
    }

    public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch) =>
        Drive.Step(this, ref state, shocks);

    public override double Terminal(State state) => terms.Pays(VolumeOf(state, LastChoice(state)), PriceOf(state));

    public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
    {
        figures[0] = VolumeOf(state, state.Date == Layout.LastDate ? LastChoice(state) : choice);
        figures[1] = lattice.Levels[state.Mode] + figures[0];
        figures[2] = PriceOf(state);
    }

    public override bool Reaches(int date, int mode) => mode >= lattice.Open(date).Low && mode <= lattice.Open(date).High;

    /// <summary>The solver takes the price from simulated paths.</summary>
    public override void Sample(State state, ReadOnlySpan<double> uniforms)
    {
    }

    public void Choices(StateBlock states, Span<int> counts)
    {
        Span<int> modes = states.Modes;
        for (int path = 0; path < modes.Length; path++)
            counts[path] = CountFrom(states.Date, modes[path]);
    }

    /// <summary>States of one level come in runs, which share their volume.</summary>
    public void Act(
        StateBlock states, ReadOnlySpan<int> choices, ReadOnlySpan<double> controls, StateBlock posts, Span<double> rewards)
    {
        posts.CopyFrom(states);
        if (prices.Length < posts.Count)
            prices = new double[posts.Count];
        TensorPrimitives.Exp(posts.Values, prices);
        Span<int> modes = posts.Modes;
        for (int start = 0, end; start < modes.Length; start = end)
        {
            int choice = choices[start];
            end = start + RunLength(modes[start..]);
            end = start + RunLength(choices[start..end]);
            if (choice == IBlockModel.Skip)
            {
                rewards[start..end].Fill(double.NegativeInfinity);
                continue;
            }

            int level = lattice.From(posts.Date, modes[start]).Low + choice;
            double volume = lattice.Levels[level] - lattice.Levels[modes[start]];
            double slope = terms.Side * volume * forwards[posts.Date];
            double cost = terms.Pays(volume, price: 0);
            for (int path = start; path < end; path++)
            {
                rewards[path] = (slope * prices[path]) + cost;
                modes[path] = level;
            }
        }
    }

    public void Advance(StateBlock posts, StepNoise noise, int branch, StateBlock next, Outcomes outcomes)
    {
        int count = posts.Count;
        next.CopyFrom(posts);
        next.Date++;
        TensorPrimitives.ConvertTruncating<float, double>(noise[Drive.FirstFactorRow][..count], next.Values);
        TensorPrimitives.ConvertTruncating<float, double>(noise[Drive.DiscountRow][..count], outcomes.Discounts);
        outcomes.Flows.AsSpan(0, count).Clear();
        outcomes.Probabilities.AsSpan(0, count).Fill(1);
    }

    public void Terminal(StateBlock states, Span<double> values)
    {
        for (int path = 0; path < states.Count; path++)
            values[path] = Terminal(states[path]);
    }

    public void AddExact(StateBlock posts, Span<double> weights, Span<double> totals)
    {
    }

    public void Describe(StateBlock states, int first, Span<double> weights, Rows inputs) =>
        TensorPrimitives.ConvertTruncating<double, float>(states.Values.Slice(first, weights.Length), inputs[0]);

    private static int RunLength(ReadOnlySpan<int> values) =>
        values.IndexOfAnyExcept(values[0]) is >= 0 and int length ? length : values.Length;

    private int CountFrom(int date, int level)
    {
        (int low, int high) = lattice.From(date, level);
        return high - low + 1;
    }

    private double PriceOf(State state) => forwards[state.Date] * Math.Exp(state[0]);

    private double VolumeOf(State state, int choice) =>
        lattice.Levels[lattice.From(state.Date, state.Mode).Low + choice] - lattice.Levels[state.Mode];

    private int LastChoice(State state)
    {
        double price = PriceOf(state);
        int best = 0;
        for (int choice = 1; choice < Choices(state); choice++)
            best = terms.Pays(VolumeOf(state, choice), price) > terms.Pays(VolumeOf(state, best), price) ? choice : best;
        return best;
    }
}
