using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>dS = (r − q)·S dt + σ·S dB and dr = κ(θ − r) dt + σᵣ dZ, with d⟨B, Z⟩ = ρ dt, stepped exactly.</summary>
public sealed record GbmVasicek : Market
{
    /// <summary>S at time 0.</summary>
    public required double Spot { get; init => field = Require.Amount(value); }

    /// <summary>σ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 1.5)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>q, the continuous dividend yield.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <summary>r at time 0.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double InitialRate { get; init => field = Require.Rate(value); }

    /// <summary>θ, the level that the rate reverts to.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double LongRunRate { get; init => field = Require.Rate(value); }

    /// <summary>κ, the speed of mean reversion.</summary>
    public required double MeanReversion { get; init => field = Require.Between(value, 0, 20); }

    /// <summary>σᵣ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 0.15)]
    public required double RateVolatility { get; init => field = Require.Decimal(value, 0, 0.2); }

    /// <summary>ρ, between the price's and the rate's shocks.</summary>
    public required double Correlation { get; init => field = Require.Decimal(value, -1, 1); }

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [Spot];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => new Simulator(this, grid);

    /// <summary>A shift of the rate moves its initial and its long-run level alike.</summary>
    public override Market? Shifted(MarketShift shift) => InRange(() => this with
    {
        Spot = Spot + shift.Spot,
        Volatility = Volatility + shift.Volatility,
        InitialRate = InitialRate + shift.Rate,
        LongRunRate = LongRunRate + shift.Rate,
    });

    internal VasicekStep StepOf(double length) => new(MeanReversion, LongRunRate, RateVolatility, Correlation, length);

    private sealed class Simulator(GbmVasicek market, TimeGrid grid) : MarketSimulator(1, stochasticVariance: false, stochasticRate: true)
    {
        private readonly RandomDriver random = new(grid.Dates, 3);
        private readonly VasicekStep[] steps = [.. grid.Dates.Zip(grid.Dates.Skip(1), (from, to) => market.StepOf(to - from))];
        private readonly Rows normals = new(3);

        public override void Start(Draw draw)
        {
            random.Start(draw);
            Prices[0].Fill((float)market.Spot);
            ShortRate[0].Fill((float)market.InitialRate);
            Discount.Fill(1);
            RemainingVariances[0].Fill(RemainingVariance(0));
        }

        public override void Advance(int toDate)
        {
            double length = grid.Dates[toDate] - grid.Dates[toDate - 1], deviation = market.Volatility * Math.Sqrt(length);
            for (int factor = 0; factor < 3; factor++)
                random.Normals(toDate - 1, factor, normals[factor]);
            for (int path = 0; path < Rows.Width; path++)
            {
                ReadOnlySpan<double> z = [normals[0][path], normals[1][path], normals[2][path]];
                double rate = ShortRate[0][path], integral = steps[toDate - 1].Advance(z, ref rate);
                double gain = Math.Exp(deviation * (z[0] - (deviation / 2))), discount = Math.Exp(-integral);
                (ShortRate[0][path], RateShock[0][path]) = ((float)rate, (float)steps[toDate - 1].Shock(z));
                (Diffusions[0][path], Returns[0][path]) = ((float)(deviation * z[0]), (float)(gain - 1));
                Prices[0][path] = (float)(Prices[0][path] * gain * Math.Exp(-market.DividendYield * length) / discount);
                Discount[path] = (float)(Discount[path] * discount);
            }

            QuadraticVariations[0].Fill((float)(deviation * deviation));
            RemainingVariances[0].Fill(RemainingVariance(toDate));
        }

        private float RemainingVariance(int date)
        {
            double left = grid.Horizon - grid.Dates[date], bond = market.RateVolatility * ExponentialSum.Integral(market.MeanReversion, left / 2);
            return (float)(left * ((market.Volatility * market.Volatility) + (bond * bond)));
        }
    }
}
