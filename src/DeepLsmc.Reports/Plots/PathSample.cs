using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Reports;

/// <summary>One path on one date. Amounts are in currency on that date.</summary>
/// <param name="Level">What plots show: the first underlying's price or, where there is no asset, the short rate.</param>
/// <param name="Factors">As the layout lists them.</param>
/// <param name="Payoff">Of stopping.</param>
/// <param name="GoingOn">The fitted value of not stopping; NaN where nothing was fitted.</param>
/// <param name="HolderStops">Whether the holder would stop, had the contract not ended before.</param>
/// <param name="IssuerStops">Whether the issuer would, were the holder to go on.</param>
internal readonly record struct PathPoint(
    double Level, float[] Factors, double Payoff, double GoingOn, bool HolderStops, bool IssuerStops)
{
    /// <summary>Who ends the contract here, if anyone. The holder moves first.</summary>
    public Party? Stopper => HolderStops ? Party.Holder : IssuerStops ? Party.Issuer : null;
}

/// <summary>A stopping policy on a few thousand test paths.</summary>
internal sealed class PathSample
{
    private const int MostPoints = 1 << 19;

    // Where the holder stops for a payment of 0, as indices into ByDate.
    private readonly List<(int Date, int Point)> unpaidStops = [];

    // Follows the same draws as the replay, for the short rate. Null where a price is plotted.
    private readonly MarketSimulator? rates;

    public PathSample(Problem problem, Policy policy)
    {
        if (problem.AsStopping is not { } stopping || policy is not StoppingPolicy rules)
            throw new InvalidInputException("This plot needs a stopping problem and its policy.");
        Plan = rules.Adapt(stopping.Plan(null, dates: rules.DatesFor(stopping)));
        Policy = rules;
        rules.CheckFit(Plan);
        ByDate = [.. rules.Rules.Select(_ => new List<PathPoint>())];
        var replay = new PolicyReplay(Plan, rules);
        rates = Plan.Problem.Market is RatesMarket ? Plan.Problem.Market.CreateSimulator(Plan.Grid) : null;
        bool holderMayOwe = false;
        int blocks = Math.Clamp(MostPoints / Rows.Width / Plan.LastDate, 1, 16);
        for (int block = 0; block < Math.Min(blocks, Rows.BlocksFor(stopping.Market.FixedPaths?.Test ?? MostPoints)); block++)
        {
            var draw = new Draw(rules.Provenance.Seed, Purpose.Test, block);
            replay.Follow(draw);
            rates?.Start(draw);
            Record(replay, Plan.ReferenceAmount);
            holderMayOwe |= HolderMayOwe(replay.Paths);
        }

        if (!holderMayOwe)
            ForgetUnpaidStops();
    }

    public PathPlan Plan { get; }

    public StoppingPolicy Policy { get; }

    /// <summary>The paths that have something left to pay, on each date before the last.</summary>
    public List<PathPoint>[] ByDate { get; }

    public string StopName => Plan.Problem.Contract.StopName();

    public string LevelLabel => rates is null ? $"{PriceName} (currency)" : "Short rate (per year)";

    private string PriceName => Plan.Problem.Contract switch
    {
        VariableAnnuity { StrikeMoves: true } => "Fund × today's base / base",
        VariableAnnuity => "Fund",
        StaticWithdrawals { StrikeMoves: true } => "Account × today's base / base",
        StaticWithdrawals => "Account",
        MaxCall => "Highest price",
        BasketOption when Plan.Layout.Underlyings == 1 => "Basket",
        _ => Plan.Assets > 1 ? "Leading price" : "Price",
    };

    /// <summary>Whether going on can cost the holder anything here, so that leaving with nothing may be a gain.</summary>
    private bool HolderMayOwe(PathBlock paths)
    {
        static bool AnyNegative(Span<float> amounts) => TensorPrimitives.Min<float>(amounts) < 0;
        bool hasIssuer = Plan.Layout.Rights == Rights.Both;
        return AnyNegative(paths.Payoff(Plan.LastDate)) || Enumerable.Range(0, Plan.LastDate)
            .Any(date => AnyNegative(paths.Flow(date)) || (hasIssuer && AnyNegative(paths.Payoff(date, Party.Issuer))));
    }

    /// <summary>
    /// Where going on is worth next to nothing, its fit may dip below 0, and the policy then stops for a payment of 0.
    /// For a holder who never owes anything, that is a tie and no exercise.
    /// </summary>
    private void ForgetUnpaidStops()
    {
        foreach ((int date, int point) in unpaidStops)
            ByDate[date][point] = ByDate[date][point] with { HolderStops = false };
    }

    private void Record(PolicyReplay replay, double strike)
    {
        PathBlock paths = replay.Paths;
        var features = new BackwardFeatures(Policy.Features, paths);
        Rows inputs = new(Policy.Features.Count(Plan.Layout)), fitted = new(1);
        int distinct = Math.Min(Rows.Width, Plan.Problem.Market.FixedPaths?.Test ?? Rows.Width);
        foreach ((int date, DateRule both) in Policy.Rules.Index())
        {
            // A fit is shown for the holder, or else for the issuer.
            DateRule rule = both.Continuation is null ? both.Issuer ?? both : both;
            if (date > 0)
                rates?.Advance(date);
            features.Write(date, inputs);
            fitted[0].Fill(float.NaN);
            rule.Continuation?.Predict(inputs, fitted[0]);
            foreach (int path in Enumerable.Range(0, distinct).Where(path => paths.Unit(date)[path] > 0))
            {
                double price = strike * paths.Prices(date)[0][path];
                double payoff = strike * paths.Payoff(date, rule.Party)[path] / paths.Unit(date)[path];
                double goingOn = rule.Response == Response.TimeValue
                    ? payoff + (fitted[0][path] * (strike + Math.Abs(price)))
                    : strike * fitted[0][path];
                bool isFitted = paths.Open(date, rule.Party)[path] > 0 || Policy.Hedges;
                bool holderStops = replay.Stops(date)[path] > 0;
                bool issuerStops = replay.HasIssuer && replay.Stops(date, Party.Issuer)[path] > 0;
                if (holderStops && paths.Payoff(date)[path] == 0)
                    unpaidStops.Add((date, ByDate[date].Count));
                double level = rates is null ? price : rates.KnownShortRate[0][path];
                float[] factors = [.. Plan.Layout.Factors.Select((_, factor) => paths.Factors(date)[factor][path])];
                double shown = isFitted ? goingOn : double.NaN;
                ByDate[date].Add(new PathPoint(level, factors, payoff, shown, holderStops, issuerStops));
            }
        }
    }
}
