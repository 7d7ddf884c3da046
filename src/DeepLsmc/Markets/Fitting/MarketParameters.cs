using System.Globalization;
using DeepLsmc.Files;
using static System.FormattableString;

namespace DeepLsmc.Markets.Fitting;

/// <summary>The parameters of a market that a fit moves, and the market at other values of them.</summary>
internal sealed class MarketParameters
{
    // With no variance at all, or a correlation of ±1, the characteristic function need not decay.
    private const double LeastVariance = 1e-6;
    private const double LargestCorrelation = 0.999;

    private const double LeastHurst = 0.01;
    private const double VarianceKnee = 0.02;
    private const int CurveDecimals = 6;

    private static readonly Jumps MildJumps = new() { Intensity = 1, Mean = -0.1, Volatility = 0.1 };

    private readonly ComposedMarket market;
    private readonly double[] maturities;

    /// <param name="market">From <see cref="Fittable"/>.</param>
    /// <param name="maturities">Increasing: the times of a volatility curve.</param>
    /// <param name="held">Keys, with or without their section. A table's key holds all its entries.</param>
    public MarketParameters(ComposedMarket market, double[] maturities, IEnumerable<string> held)
    {
        this.market = market;
        this.maturities = maturities;
        Parameter[] all = [.. market is Gbm gbm ? OfCurve(gbm) : OfHeston((HestonMarket)market), .. OfJumps(market.Jumps)];
        string[] keys = [.. all.Select(parameter => parameter.Key).Distinct()];
        Held = [.. keys.Intersect([.. held.SelectMany(typed => Named(typed, keys))])];
        Free = [.. all.Where(parameter => !Held.Contains(parameter.Key)).Select(WithSlope)];
    }

    public Parameter[] Free { get; }

    public string[] Held { get; }

    /// <summary>Refuses a market whose options have no price by transform.</summary>
    public static ComposedMarket Fittable(Market market)
    {
        if (market is not (Gbm or HestonMarket))
        {
            string reason = market is GbmVasicek
                ? "the transform discounts at a certain rate"
                : "the fit prices by a characteristic function, and knows none for this market";
            throw new InvalidInputException("market.type", $"must be gbm, heston or rough-heston: {reason}.");
        }

        int assets = market.InitialPrices().Count;
        return assets == 1
            ? (ComposedMarket)market
            : throw new InvalidInputException("market", $"has {assets} assets, but quotes are of one. Fit each on its own.");
    }

    /// <param name="values">One for each of <see cref="Free"/>.</param>
    /// <param name="rounded">Whether to keep only the digits that are worth printing.</param>
    public ComposedMarket At(double[] values, bool rounded = false)
    {
        double Value(string key, double held) => Array.FindIndex(Free, parameter => parameter.Key == key) switch
        {
            < 0 => held,
            int index => rounded ? double.Parse(Invariant($"{values[index]:G6}"), CultureInfo.InvariantCulture) : values[index],
        };

        ComposedMarket moved = market switch
        {
            HestonMarket heston => heston with
            {
                InitialVariance = Value("initial_variance", heston.InitialVariance),
                MeanReversion = Value("mean_reversion", heston.MeanReversion),
                LongRunVariance = Value("long_run_variance", heston.LongRunVariance),
                VolOfVariance = Value("vol_of_variance", heston.VolOfVariance),
                Correlation = Value("correlation", heston.Correlation),
            },
            Gbm gbm when !Held.Contains("volatility") => gbm with { VolatilityCurve = Curve(values, rounded) },
            _ => market,
        };
        if (moved is RoughHeston rough)
            moved = rough with { Hurst = Value("hurst", rough.Hurst) };
        return moved.Jumps is not { } jumps ? moved : moved with
        {
            Jumps = new Jumps
            {
                Intensity = Value("jumps.intensity", jumps.Intensity),
                Mean = Value("jumps.mean", jumps.Mean),
                Volatility = Value("jumps.volatility", jumps.Volatility),
            },
        };
    }

    private static string[] Named(string typed, string[] keys)
    {
        string name = string.Join('.', typed.Split('.').Select(Sheet.Heading).SkipWhile(part => part == "market"));
        string[] named = [.. keys.Where(key => key == name || key.StartsWith($"{name}.", StringComparison.Ordinal))];
        return named.Length > 0 ? named : throw new InvalidInputException(
            "fix", $"cannot hold {TextFile.Printable(typed)}: the fitted keys are {string.Join(", ", keys)}.");
    }

    private static Parameter[] OfHeston(HestonMarket heston) =>
    [
        new("initial_variance", heston.InitialVariance, LeastVariance, 3, VarianceKnee),
        new("mean_reversion", heston.MeanReversion, 0, 100, Knee: 0.5),
        new("long_run_variance", heston.LongRunVariance, LeastVariance, 3, VarianceKnee),
        new("vol_of_variance", heston.VolOfVariance, 0, 10, Knee: 0.2),
        new("correlation", heston.Correlation, -LargestCorrelation, LargestCorrelation),
        .. heston is RoughHeston rough ? [new("hurst", rough.Hurst, LeastHurst, 0.5)] : (Parameter[])[],
    ];

    private static Parameter[] OfJumps(Jumps? jumps) => jumps is null ? [] :
    [
        new("jumps.intensity", jumps.Intensity, 0, 100, Knee: 0.2),
        new("jumps.mean", jumps.Mean, -3, 1),
        new("jumps.volatility", jumps.Volatility, 0, 1.5, Knee: 0.1),
    ];

    /// <summary>
    /// Prices have no slope in the size of jumps that never come, nor in anything of jumps that have no size, and the size's
    /// volatility enters squared. So a search would stay at such zeros, and starts from mild jumps instead.
    /// </summary>
    private Parameter WithSlope(Parameter parameter)
    {
        if (parameter.Start != 0 || market.Jumps is not { } jumps)
            return parameter;
        bool StaysZero(string key, double value) => value == 0 && Held.Contains(key);
        bool sizeless = StaysZero("jumps.mean", jumps.Mean) && StaysZero("jumps.volatility", jumps.Volatility);
        if (sizeless || StaysZero("jumps.intensity", jumps.Intensity))
            return parameter;
        return parameter.Key switch
        {
            "jumps.intensity" => parameter with { Start = MildJumps.Intensity },
            "jumps.mean" when jumps.Volatility == 0 => parameter with { Start = MildJumps.Mean },
            "jumps.volatility" => parameter with { Start = MildJumps.Volatility },
            _ => parameter,
        };
    }

    /// <summary>The variance per year between one maturity and the next. While it is positive, the total cannot fall.</summary>
    private Parameter[] OfCurve(Gbm gbm) => [.. maturities.Select((time, index) =>
    {
        double before = TimeBefore(index);
        double start = (gbm.TotalVariance(0, time) - gbm.TotalVariance(0, before)) / (time - before);
        return new Parameter("volatility", start, LeastVariance, 9, VarianceKnee)
        {
            Name = Invariant($"The variance per year from {before:G4} to {time:G4} years"),
        };
    })];

    private VolatilityCurve Curve(double[] variances, bool rounded)
    {
        double[] implied = new double[maturities.Length];
        double total = 0;
        for (int index = 0; index < implied.Length; index++)
        {
            total += variances[index] * (maturities[index] - TimeBefore(index));
            implied[index] = Math.Min(3, Math.Sqrt(total / maturities[index]));
            if (!rounded)
                continue;

            // Rounding must not make the total variance fall.
            double least = index == 0 ? 0 : implied[index - 1] * Math.Sqrt(maturities[index - 1] / maturities[index]);
            implied[index] = Math.Max(
                Math.Round(implied[index], CurveDecimals), Math.Round(least, CurveDecimals, MidpointRounding.ToPositiveInfinity));
        }

        return new VolatilityCurve { Times = maturities, Implied = implied };
    }

    private double TimeBefore(int index) => index == 0 ? 0 : maturities[index - 1];
}
