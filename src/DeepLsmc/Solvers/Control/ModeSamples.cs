using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Fits a sample, whose responses come in double precision, on so many threads.</summary>
internal delegate T? SampleFit<T>(Sample sample, ReadOnlySpan<double> responses, Workers workers);

/// <summary>Sorts one date's training states by mode, and has each mode's sample fitted.</summary>
internal sealed class ModeSamples(ControlTraining training, Workers workers)
{
    private const int FewestStates = 32;

    private readonly ControlPlan plan = training.Plan;
    private readonly ControlForm form = training.Form;

    // The paths that are fitted, by mode, and where each mode's begin.
    private readonly int[] order = new int[training.Paths];
    private readonly int[] starts = new int[training.Layout.Modes + 1];

    // 1 on the paths that are fitted, and 0 on the others.
    private readonly double[] fitted = new double[training.Paths];
    private readonly double[] scales = new double[training.Paths];
    private readonly StepNoise inputs = new(training.Layout.Width, training.Paths);

    // Samples that no thread is using.
    private readonly Stack<(Sample Sample, double[] Responses)> idle = [];

    /// <summary>1 on the paths whose value of going on is not known, and 0 on the others.</summary>
    public ReadOnlySpan<double> Unknown => fitted;

    /// <summary>Leaves out the paths whose value of going on is known, until the next call.</summary>
    public void Select(StateBlock posts)
    {
        Array.Fill(fitted, 1);
        plan.OwnModel().AddExact(posts, fitted, scales);
    }

    /// <summary>Makes ready to fit functions of the paths' states, before or after their step.</summary>
    public void Describe(StateBlock states, bool plain)
    {
        Sort(states);
        workers.For(states.Count / Rows.Width, plan.OwnModel, (block, model) =>
        {
            using var rows = new Scratch(form.Inputs);
            rows.Rows.Clear();
            int first = block * Rows.Width;
            Array.Copy(fitted, first, scales, first, Rows.Width);
            ModeQueue.Describe(model, plain, states, first, scales.AsSpan(first, Rows.Width), rows.Rows);
            inputs.Write(rows.Rows, first);
        });
    }

    /// <summary>By mode; null where there are too few states.</summary>
    /// <param name="date">For messages.</param>
    /// <param name="targets">By path.</param>
    /// <param name="noise">Further columns of the samples, after the response.</param>
    /// <param name="independent">Whether the fits share nothing, so that each may run on a thread of its own.</param>
    /// <param name="fit">Called for the modes in order, unless they are independent.</param>
    public T?[] Fit<T>(int date, double[] targets, StepNoise? noise, bool independent, SampleFit<T> fit)
        where T : class
    {
        var fits = new T?[form.Modes];
        int[] modes = [.. Enumerable.Range(0, form.Modes).Where(mode => starts[mode + 1] - starts[mode] >= FewestStates)];
        bool apart = independent && modes.Length >= 2 * workers.Threads;
        Workers inner = apart ? new Workers(1) : workers;
        void FitOne(int index)
        {
            Span<int> members = order.AsSpan(starts[modes[index]]..starts[modes[index] + 1]);
            (Sample sample, double[] responses) = Rent(members.Length);
            Gather(members, targets, noise, sample, responses);
            Overflow.Check(responses.AsSpan(0, members.Length), date, "a value to regress");
            fits[modes[index]] = fit(sample, responses.AsSpan(0, members.Length), inner);
            lock (idle)
                idle.Push((sample, responses));
        }

        if (apart)
            workers.For(modes.Length, FitOne);
        for (int index = 0; !apart && index < modes.Length; index++)
            FitOne(index);
        return fits;
    }

    private (Sample Sample, double[] Responses) Rent(int count)
    {
        lock (idle)
        {
            while (idle.TryPop(out (Sample Sample, double[] Responses) free))
            {
                if (free.Responses.Length >= count)
                    return free;
            }
        }

        bool bounded = training.Sampling == StateSampling.Backward && form.Regress == Regress.Now;
        int capacity = Math.Min(training.Paths, count + (count / 4));
        var sample = new Sample(form.Inputs, StepMartingale.Columns(form), capacity)
        {
            Bounded = bounded,
            TailedInputs = plan.Drive?.FactorNames.Count ?? 0,
        };
        return (sample, new double[capacity]);
    }

    private void Gather(Span<int> members, double[] targets, StepNoise? noise, Sample sample, double[] responses)
    {
        sample.Count = members.Length;
        for (int row = 0; row < members.Length; row++)
            responses[row] = targets[members[row]] / scales[members[row]];
        for (int input = 0; input < form.Inputs; input++)
            Gather(members, inputs[input], sample.Writable(input));
        for (int extra = 0; extra < noise?.RowCount; extra++)
            Gather(members, noise[extra], sample.Writable(form.Inputs + 1 + extra));
    }

    private static void Gather(Span<int> members, Span<float> source, Span<float> column)
    {
        for (int row = 0; row < members.Length; row++)
            column[row] = source[members[row]];
    }

    /// <summary>A counting sort.</summary>
    private void Sort(StateBlock states)
    {
        Span<int> modes = states.Modes;
        Array.Clear(starts);
        for (int path = 0; path < modes.Length; path++)
        {
            if ((uint)modes[path] >= form.Modes)
                throw plan.OwnModel().Scalar.Refuse(
                    states[path], $"the mode is {modes[path]}, but the problem has {form.Modes} mode(s).");
            starts[modes[path] + 1] += fitted[path] > 0 ? 1 : 0;
        }

        for (int mode = 0; mode < form.Modes; mode++)
            starts[mode + 1] += starts[mode];
        int[] ends = [.. starts];
        for (int path = 0; path < modes.Length; path++)
        {
            if (fitted[path] > 0)
                order[ends[modes[path]]++] = path;
        }
    }
}
