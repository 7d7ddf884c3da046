using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Correlated Brownian motions with certain variances, stepped exactly.</summary>
internal sealed class GbmDiffusion : Diffusion
{
    private readonly Gbm market;
    private readonly TimeGrid grid;
    private readonly float[]? root;
    private readonly Rows independent;
    private readonly Rows normals;

    public GbmDiffusion(Gbm market, int assets, TimeGrid grid)
        : base(assets, motions: assets, stochasticVariance: false)
    {
        this.market = market;
        this.grid = grid;
        root = market.Correlation.Root(assets);
        independent = new Rows(assets);
        normals = root is null ? independent : new Rows(assets);
    }

    public override double NormalLoading => 1;

    internal override int NormalCount => 1;

    public override double Correlation(int first, int second) => market.Correlation[first, second];

    public override void Start()
    {
    }

    public override void Step(int step, RandomDriver random)
    {
        for (int asset = 0; asset < Motions; asset++)
            random.Normals(step, asset, independent[asset]);
        if (root is not null)
            MatrixProduct.Multiply(root, Motions, [], independent, normals);
        normals[0].CopyTo(Normal);
        for (int asset = 0; asset < Motions; asset++)
        {
            float variance = VarianceBetween(asset, grid.StepTimes[step], grid.StepTimes[step + 1]);
            TensorPrimitives.MultiplyAdd(normals[asset], MathF.Sqrt(variance), Moves[asset], Moves[asset]);
            TensorPrimitives.Add(QuadraticVariations[asset], variance, QuadraticVariations[asset]);
        }
    }

    public override void Observe(int date)
    {
        for (int asset = 0; asset < Motions; asset++)
            RemainingVariances[asset].Fill(VarianceBetween(asset, grid.Dates[date], grid.Horizon));
    }

    internal override void WriteNormals(int step, RandomDriver random, Rows output) => Normal.CopyTo(output[0]);

    /// <summary>The total variance, made to increase even where the volatility is zero.</summary>
    internal override double Clock(double time) => market.TotalVariance(0, time) + (1e-9 * time);

    private float VarianceBetween(int asset, double from, double to) =>
        (float)Math.Max(0, market.TotalVariance(asset, to) - market.TotalVariance(asset, from));
}
