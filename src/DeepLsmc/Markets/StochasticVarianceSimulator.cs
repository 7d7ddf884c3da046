using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>One asset whose log price moves by (r − q)·t + W − ⟨W⟩/2. A scheme supplies W and the variance.</summary>
internal abstract class StochasticVarianceSimulator(double spot, double rate, double dividendYield, TimeGrid grid)
    : MarketSimulator(1, stochasticVariance: true)
{
    private readonly Rows logMartingale = new(1);

    protected TimeGrid Grid => grid;

    public sealed override void Start(Draw draw)
    {
        Restart(draw);
        logMartingale.Clear();
        Prices[0].Fill((float)spot);
        Discount.Fill(1);
        Observe(0);
    }

    public sealed override void Advance(int toDate)
    {
        Diffusions.Clear();
        QuadraticVariations.Clear();
        VarianceShock.Clear();
        for (int step = grid.FirstStep(toDate - 1); step < grid.FirstStep(toDate); step++)
            Step(step);

        Span<Vector<float>> w = Diffusions.Vectors(0), u = QuadraticVariations.Vectors(0);
        Span<Vector<float>> gain = Returns.Vectors(0), total = logMartingale.Vectors(0);
        for (int v = 0; v < w.Length; v++)
        {
            total[v] += w[v] - (0.5f * u[v]);
            gain[v] = VectorMath.ExpM1(w[v] - (0.5f * u[v]));
        }

        double time = grid.Dates[toDate];
        TensorPrimitives.Exp(logMartingale[0], Prices[0]);
        TensorPrimitives.Multiply(Prices[0], (float)(spot * Math.Exp((rate - dividendYield) * time)), Prices[0]);
        Discount.Fill((float)Math.Exp(-rate * time));
        if (toDate < grid.Dates.Count - 1)
            Observe(toDate);
    }

    /// <summary>Forgets the last block's history.</summary>
    protected abstract void Restart(Draw draw);

    /// <summary>Adds one step to the diffusion, its quadratic variation and the variance shock.</summary>
    protected abstract void Step(int step);

    /// <summary>Fills the variance and the remaining variance on a date before the last.</summary>
    protected abstract void Observe(int date);

    /// <summary>Adds a step over which Z and W share the clock <paramref name="u"/> and have correlation <paramref name="rho"/>.</summary>
    protected void AddStep(ReadOnlySpan<float> z, ReadOnlySpan<float> u, ReadOnlySpan<float> independentNormals, double rho)
    {
        ReadOnlySpan<Vector<float>> shock = z.Vectors(), clock = u.Vectors(), normal = independentNormals.Vectors();
        Span<Vector<float>> w = Diffusions.Vectors(0), ww = QuadraticVariations.Vectors(0);
        Span<Vector<float>> sum = VarianceShock.Vectors(0), zz = VarianceShock.Vectors(1), zw = VarianceShock.Vectors(2);
        float along = (float)rho, across = (float)Math.Sqrt(1 - (rho * rho));
        for (int v = 0; v < w.Length; v++)
        {
            w[v] += (along * shock[v]) + (across * Vector.SquareRoot(clock[v]) * normal[v]);
            sum[v] += shock[v];
            zz[v] = ww[v] += clock[v];
            zw[v] = along * ww[v];
        }
    }
}
