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

    internal override StoppingProblem? AsStopping => Terms.Contract switch
    {
        Gmwb { Withdrawals: Withdrawals.Static } => new StaticWithdrawals(Terms.Contract, Lifetime: null).On(Terms),
        Glwb { Withdrawals: Withdrawals.Static } glwb => new StaticWithdrawals(glwb, glwb.LifetimeIn(Terms)).On(Terms),
        _ => null,
    };

    public override ControlModel Build(ControlSettings settings) => ((IAccountContract)Terms.Contract).Build(Terms, settings);

    public static void RefuseLapses(Lapses? lapses)
    {
        if (lapses is not null)
        {
            throw new InvalidInputException(
                "contract.lapse", "needs contract.withdrawals = \"static\", and a policy that was trained with it. "
                + "A holder who chooses the withdrawals has no table to follow.");
        }
    }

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
