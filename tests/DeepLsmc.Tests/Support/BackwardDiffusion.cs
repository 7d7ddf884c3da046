namespace DeepLsmc.Tests.Support;

/// <summary>
/// Steps V_t + σ²S²·V_SS/2 + μS·V_S = r·V back in time by TR-BDF2, which damps the oscillations from a kink or a jump.
/// </summary>
internal sealed class BackwardDiffusion
{
    private static readonly double Split = 2 - Math.Sqrt(2);
    private static readonly Stencil Identity = new(0, 1, 0);

    private readonly Stencil[] generator;
    private readonly Stencil[] system;
    private readonly Stencil[] rows;
    private readonly double[] known;
    private readonly double[] stage;
    private readonly bool[] exercised;

    public BackwardDiffusion(Mesh mesh, double volatility, double drift, double rate, double[] values)
    {
        Values = values;
        stage = [.. values];
        known = new double[mesh.Count];
        exercised = new bool[mesh.Count];
        system = new Stencil[mesh.Count];
        rows = new Stencil[mesh.Count];
        generator = new Stencil[mesh.Count];
        for (int i = 0; i < mesh.Count; i++)
        {
            // Where the drift dominates a cell, more diffusion keeps the scheme monotone.
            double diffusion = Math.Max(Math.Pow(volatility * mesh[i], 2) / 2, Math.Abs(drift) * mesh[i] * mesh.Radius(i));
            generator[i] = (diffusion * mesh.Curvature(i)) + (drift * mesh[i] * mesh.Slope(i)) + (-rate * Identity);
        }
    }

    public double[] Values { get; set; }

    /// <summary>What exercise pays at any time; null if it is not open.</summary>
    public double[] Floor { get; init; }

    /// <summary>The nodes that take their values from <see cref="Beyond"/>; null if there is none.</summary>
    public bool[] Pinned { get; init; }

    /// <summary>The claim that a barrier turns this one into. If it changes with time, step it first.</summary>
    public BackwardDiffusion Beyond { get; init; }

    public void Step(double length)
    {
        double weight = Split * length / 2;
        for (int i = 0; i < known.Length; i++)
        {
            system[i] = Identity + (-weight * generator[i]);
            known[i] = Values[i] + (weight * generator[i].Apply(Values, i));
        }

        Solve(stage, Beyond?.stage);
        for (int i = 0; i < known.Length; i++)
            known[i] = (stage[i] - ((1 - Split) * (1 - Split) * Values[i])) / (Split * (2 - Split));
        Solve(Values, Beyond?.Values);
    }

    /// <summary>Howard's policy iteration, which assumes nothing about the shape of the exercise region.</summary>
    private void Solve(double[] values, double[] beyond)
    {
        for (int round = 0; round < values.Length; round++)
        {
            for (int i = 0; i < values.Length; i++)
            {
                bool pinned = Pinned?[i] == true;
                rows[i] = pinned || exercised[i] ? Identity : system[i];
                values[i] = pinned ? beyond[i] : exercised[i] ? Floor[i] : known[i];
            }

            Stencil.Solve(rows, values);
            if (Floor is null || !ImprovePolicy(values))
                return;
        }
    }

    private bool ImprovePolicy(double[] values)
    {
        bool changed = false;
        for (int i = 0; i < values.Length; i++)
        {
            if (Floor[i] == 0 || Pinned?[i] == true)
                continue;
            double advantage = exercised[i] ? system[i].Apply(values, i) - known[i] : values[i] - Floor[i];
            if (advantage < -1e-11 * Floor[i])
            {
                exercised[i] = !exercised[i];
                changed = true;
            }
        }

        return changed;
    }
}
