using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation.Books;

/// <summary>One row of a book.</summary>
/// <param name="Id">Any text.</param>
/// <param name="Place">Names it in messages.</param>
/// <param name="Problem">A contract in the book's market.</param>
/// <param name="Options">For a policy of its own.</param>
/// <param name="Weight">How many such contracts the book holds.</param>
internal sealed record BookMember(string Id, string Place, Problem Problem, LsmcOptions Options, double Weight)
{
    /// <summary>Whether it is an annuity without a choice, which needs no fit of its own.</summary>
    public bool SharesPaths => Problem.Deal?.Contract is VariableAnnuity { Surrender: false };

    /// <summary>Only if it <see cref="SharesPaths"/>.</summary>
    public AnnuityProgram ProgramIn(Setting setting, SurvivalCurves survival) => (AnnuityProgram)Guard(() =>
        survival.Provide(((VariableAnnuity)Problem.Deal!.Contract).ProgramIn(setting, Problem.Deal.Mortality)));

    public InvalidInputException Blame(InvalidInputException fault) => new($"{Place}: {fault.Message}");

    /// <summary>Names the row in any refusal.</summary>
    public T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InvalidInputException fault)
        {
            throw Blame(fault);
        }
    }
}
