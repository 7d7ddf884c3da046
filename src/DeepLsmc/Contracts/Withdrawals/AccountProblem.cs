using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>A contract whose holder draws on an account.</summary>
internal interface IAccountContract
{
    ControlModel Build(Deal deal, ControlSettings settings);
}

/// <summary>Such a contract, posed in a market.</summary>
internal sealed record AccountProblem(Deal Terms) : ControlProblem
{
    internal override (string Section, object? Part)[] Parts => Terms.Parts;

    internal override Deal Deal => Terms;

    internal override StoppingProblem? AsStopping => Terms.Contract is Gmwb { Withdrawals: Withdrawals.Static } contract
        ? new StaticGmwb(contract).On(Terms)
        : null;

    public override ControlModel Build(ControlSettings settings) => ((IAccountContract)Terms.Contract).Build(Terms, settings);

    /// <summary>Refuses given paths where the holder has a choice.</summary>
    public static void RequireSimulated(Deal deal, string remedy)
    {
        if (deal.Market.FixedPaths is not null)
        {
            throw new InvalidInputException(
                "market.type",
                "cannot be scenarios where the holder chooses the withdrawals: bounding the best choice needs the law of the "
                + $"next price given the past, and a file holds only one sample of it. {remedy}");
        }
    }
}
