using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>Joins a real world with a pricing model, and refuses one whose scenarios that model could not go on from.</summary>
internal static class RealWorldChecks
{
    public const string Key = "risk.real_world";

    // Files round their prices.
    private const double SpotRounding = 1e-4;

    public static OuterMarket Join(Market pricing, RealWorld? world, double horizon, TimeGrid grid)
    {
        world ??= new RealWorld();
        if (world.File is null && (world.Step, world.TimeUnit, world.Sheet, world.Values) is not (null, null, null, null))
            throw new InvalidInputException($"{Key}.file", "is missing, but step, time_unit, sheet or values is set. Add it.");
        Market? real = pricing.Equals(world.Market) ? null : world.Market;
        if (world.File is not null && (real is not null || world.Drift is not null))
            throw new InvalidInputException($"{Key}.file", "gives whole scenarios, so no drift or market key can go with it.");
        MarketSimulator simulator = pricing.CreateSimulator(grid);
        ScenarioSet? file = world.Recorded ?? Rekeyed(() => world.Scenarios?.Set);
        if (world is { Recorded: null, Values: not (null or ScenarioValues.Prices) } && simulator.HasAssets)
            file = ScenarioReturns.From(pricing.InitialPrices(), file!);
        var outer = new OuterMarket(pricing, real, world.Drift, file, horizon);
        if (outer.IsPricing)
            return outer;
        if (simulator.Composed is not { } parts)
            throw new InvalidInputException(Key, "needs a market of rates or traded assets, whose state can be set. Remove it.");
        if (world.Drift is not null && !simulator.HasAssets)
            throw new InvalidInputException($"{Key}.drift", "has no meaning in a market without an asset. Remove it.");
        world.Drift?.CheckLength(simulator.Prices.Count, $"{Key}.drift");
        if (real is not null)
            CheckParameters(pricing, parts, real, grid);
        if (outer.File is { } set)
            CheckFile(set, pricing, simulator, horizon);
        return outer;
    }

    /// <summary>Refuses a file that lacks a time which matters.</summary>
    public static void RequireTimes(OuterMarket outer, IEnumerable<double> times)
    {
        if (outer.File is not { } set || times.Where(time => !outer.Covers(time)).ToArray() is not [double missing, ..])
            return;
        throw new InvalidInputException(
            $"{Key}.file",
            Invariant($"lacks {(missing == outer.Horizon ? "the horizon" : "the contract's date")} {missing:G6}; ")
            + Invariant($"the nearest of its {set.Times.Length} times is {set.Times[set.Nearest(missing)]:G6} years. ")
            + $"They were read in {ScenarioFormat.Word(set.Unit)}, and prices are never interpolated. "
            + $"Add the time, or set {Key}.time_unit or {Key}.step.");
    }

    /// <summary>What a file holds and the pricing model has no place for.</summary>
    public static IEnumerable<string> Notices(OuterMarket outer, TimeGrid grid)
    {
        if (outer.File is not { } set)
            yield break;
        MarketSimulator simulator = outer.Pricing.CreateSimulator(grid);
        string[] unused = [.. set.Fields.Intersect(ScenarioSet.Extras).Except(Needed(simulator))];
        if (unused.Length > 0)
            yield return $"The file's {string.Join(" and ", unused)} played no part: in the pricing model, that is not random.";
        if (simulator.HasMemory)
            yield return "A rough variance remembers its path. Its shocks were spread evenly between the scenarios' times.";
        if (set.UnitIsDoubtful)
            yield return $"The file's times are whole numbers, and were read as years. If they are not, set {Key}.time_unit.";
    }

    private static void CheckParameters(Market pricing, ComposedSimulator parts, Market real, TimeGrid grid)
    {
        if (real.GetType() != pricing.GetType())
            throw new InvalidInputException(Key, "must be a market of the pricing model's type.");
        ComposedSimulator other = Rekeyed(() => real.CreateSimulator(grid)).Composed!;
        const string Today = "is today's state, which the real world shares. Remove it.";
        const string Memory = "cannot differ: the pricing model goes on from the scenario's history of the variance. Remove it.";
        var heston = pricing as HestonMarket;
        var changed = real as HestonMarket;
        bool certainRate = parts.ShortRate.Count == 0;
        (string Key, bool Differs, string Reason)[] faults =
        [
            ("spot", !pricing.InitialPrices().SequenceEqual(real.InitialPrices()), Today),
            ("initial_variance", heston?.InitialVariance != changed?.InitialVariance, Today),
            ("initial_rate", (pricing as GbmVasicek)?.InitialRate != (real as GbmVasicek)?.InitialRate, Today),
            ("hurst", heston?.KernelOrder != changed?.KernelOrder, Memory),
            ("scheme", heston?.Scheme != changed?.Scheme, Memory),
            ("dividends", parts.Variance.Count > 0 && !TimeGrid.Same(parts.Grid.StepTimes, other.Grid.StepTimes),
                "must fall on the pricing model's dates where the variance is random."),
            ("hull_white", certainRate && other.ShortRate.Count > 0, "needs a random rate in the pricing model too. Add one."),
            ("rate", certainRate && RatesDiffer(pricing, real, grid),
                "cannot differ from a pricing model in which it is certain. For the assets' return, give a drift."),
        ];
        if (faults.FirstOrDefault(fault => fault.Differs) is { Key: not null } first)
            throw new InvalidInputException($"{Key}.{first.Key}", first.Reason);
    }

    private static bool RatesDiffer(Market pricing, Market real, TimeGrid grid) =>
        pricing is ComposedMarket one && real is ComposedMarket other
        && grid.Dates.Any(time => one.Rates.Integral(time) != other.Rates.Integral(time));

    private static void CheckFile(ScenarioSet set, Market pricing, MarketSimulator simulator, double horizon)
    {
        const string File = $"{Key}.file";
        if (Needed(simulator).Except(set.Fields).ToArray() is [_, ..] missing)
            throw new InvalidInputException(
                File, $"lacks {string.Join(" and ", missing)}, which is random in the pricing model.");
        IReadOnlyList<double> spots = simulator.HasAssets ? pricing.InitialPrices() : [];
        if (simulator.HasAssets && set.Assets != spots.Count)
            throw new InvalidInputException(File, $"has {set.Assets} asset(s), but the market has {spots.Count}.");
        if (simulator.HasAssets && set.HasNegativePrices)
            throw new InvalidInputException(File, "has prices that are not positive, from which the pricing model cannot go on.");
        foreach ((int asset, double spot) in spots.Index())
        {
            if (Math.Abs((set.At(0, 0, asset) / spot) - 1) > SpotRounding)
                throw new InvalidInputException(File, Invariant($"starts at {set.At(0, 0, asset)}, but market.spot is {spot}."));
        }

        RequireTimes(new OuterMarket(pricing, null, null, set, horizon), [horizon]);
    }

    private static IEnumerable<string> Needed(MarketSimulator simulator) =>
    [
        .. simulator.Variance.Count > 0 ? [ScenarioSet.Variance] : Array.Empty<string>(),
        .. simulator.KnownShortRate.Count > 0 ? [ScenarioSet.Discount, ScenarioSet.ShortRate] : Array.Empty<string>(),
    ];

    /// <summary>Blames the real world's key, and not the market's of the same name.</summary>
    private static T Rekeyed<T>(Func<T> work)
    {
        const string Market = "market.";
        try
        {
            return work();
        }
        catch (InvalidInputException refusal) when (refusal.Key?.StartsWith(Market, StringComparison.Ordinal) == true)
        {
            throw new InvalidInputException($"{Key}.{refusal.Key[Market.Length..]}", refusal.Reason);
        }
    }
}
