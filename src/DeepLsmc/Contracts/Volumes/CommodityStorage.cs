using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>
/// A store of a commodity. On each date its holder buys and injects, or withdraws and sells, at the spot price.
/// </summary>
public sealed record CommodityStorage : VolumeContract
{
    /// <summary>The most units that it holds.</summary>
    public required double Capacity { get; init => field = Require.Amount(value); }

    /// <summary>The units in it at time 0. They cost nothing.</summary>
    public double Inventory { get; init => field = Require.AmountOrZero(value); }

    /// <summary>The units that it must hold after the last date. When null, any, and what is left is worth nothing.</summary>
    public double? FinalInventory { get; init => field = value is { } given ? Require.AmountOrZero(given) : null; }

    /// <summary>The most units that go in on one date.</summary>
    public required double Injection { get; init => field = Require.AmountOrZero(value); }

    /// <summary>The most units that come out on one date.</summary>
    public required double Withdrawal { get; init => field = Require.AmountOrZero(value); }

    /// <summary>In currency for each unit that goes in.</summary>
    public double InjectionCost { get; init => field = Require.AmountOrZero(value); }

    /// <summary>In currency for each unit that comes out.</summary>
    public double WithdrawalCost { get; init => field = Require.AmountOrZero(value); }

    private protected override VolumeTerms Terms(int dates)
    {
        RequireRoom("inventory", Inventory);
        RequireRoom("final_inventory", FinalInventory ?? 0);
        if (Injection + Withdrawal == 0)
            throw new InvalidInputException("contract.withdrawal", "is 0, and so is the injection. Nothing can move.");
        double change = (FinalInventory ?? Inventory) - Inventory;
        (string key, double rate) = change > 0 ? ("injection", Injection) : ("withdrawal", Withdrawal);
        if (VolumeTerms.Exceeds(Math.Abs(change), dates * rate))
        {
            throw new InvalidInputException(
                "contract.final_inventory",
                Invariant($"lies {Math.Abs(change):G10} from the inventory, ")
                + Invariant($"but {dates} dates of {key} move only {dates * rate:G10}."));
        }

        return new VolumeTerms
        {
            Name = "inventory",
            Start = Inventory,
            Highest = Capacity,
            LeastAtEnd = FinalInventory ?? 0,
            MostAtEnd = FinalInventory ?? Capacity,
            Rise = Math.Min(Injection, Capacity),
            Fall = Math.Min(Withdrawal, Capacity),
            Side = -1,
            RiseCost = InjectionCost,
            FallCost = WithdrawalCost,
        };
    }

    private void RequireRoom(string key, double units)
    {
        if (units > Capacity)
            throw new InvalidInputException($"contract.{key}", Invariant($"is {units}, more than the capacity of {Capacity}."));
    }
}
