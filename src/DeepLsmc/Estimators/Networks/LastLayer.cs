using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>A network's last layer on a scaled sample, whose output passes through the <see cref="Link"/>.</summary>
internal sealed class LastLayer(Architecture architecture, Workers workers)
{
    // The hidden layers' outputs are kept for at most so many observations.
    private const int MostKept = 32768;

    // What a change in a weight costs, in squared working residuals. It keeps a date near the one after it.
    private const double Inertia = 30;

    private const int ObservationsPerWeight = 16;

    private readonly int terms = architecture.Widths[^2] + 1;
    private Rows kept = new(0);

    /// <summary>The mean square <see cref="Link.Deviance"/> of the observations <c>from ≤ i &lt; to</c>.</summary>
    public double Loss(float[] parameters, Sample sample, float scale, int from, int to) =>
        MeanSquare.Of(from, to, workers, (block, residuals) =>
        {
            using var rows = new Scratch(terms + 1);
            WriteTerms(parameters, sample, block, rows.Rows);
            ReadOnlySpan<float> responses = sample.Block(sample.Inputs, block);
            for (int row = 0; row < responses.Length; row++)
                residuals[0][row] = Link.Deviance(rows[terms][row], responses[row] / scale);
        });

    /// <summary>
    /// Frees the last layer of the optimiser's jitter, by a step of Gauss and Newton on the whole sample. Returns the new outputs
    /// on the first observations, in whole blocks, and the number of those.
    /// </summary>
    public (float[] Outputs, int Count) Refit(float[] parameters, Sample sample, float scale)
    {
        int count = Math.Min(sample.Count, MostKept);
        int blocks = Rows.BlocksFor(count);
        if (kept.Count < blocks * terms)
            kept = new Rows(Math.Min(blocks + (blocks / 4), Rows.BlocksFor(MostKept)) * terms);
        void Write(int block, Rows rows)
        {
            using var weights = new Scratch(1);
            WriteTerms(parameters, sample, block, rows);
            Link.WriteResiduals(rows[terms], sample.Block(sample.Inputs, block), scale, rows[terms], weights[0]);
            if (block < blocks)
                rows.Slice(0, terms).CopyTo(kept.Slice(block * terms, terms));
        }

        double[] change = new LeastSquares(sample.Count, terms, Write, workers).Solve(Inertia, new float[terms]);
        for (int term = 0; term < terms && sample.Count >= ObservationsPerWeight * terms; term++)
            parameters[^(terms - term)] += (float)change[term];

        var outputs = new float[blocks * Rows.Width];
        workers.For(blocks, block =>
        {
            using var output = new Scratch(1);
            MatrixProduct.Multiply(parameters.AsSpan(^terms), terms, [], kept.Slice(block * terms, terms), output.Rows);
            output[0].CopyTo(outputs.AsSpan(block * Rows.Width));
        });
        return (outputs, count);
    }

    /// <summary>Writes the last hidden layer, a row of ones, and the output.</summary>
    private void WriteTerms(float[] parameters, Sample sample, int block, Rows rows)
    {
        using var inputs = new Scratch(sample.Inputs);
        sample.Load(0, block, inputs.Rows);
        architecture.Hidden(parameters, inputs.Rows, rows.Slice(0, terms - 1));
        rows[terms - 1].Fill(1);
        MatrixProduct.Multiply(parameters.AsSpan(^terms), terms, [], rows.Slice(0, terms), rows.Slice(terms, 1));
    }
}
