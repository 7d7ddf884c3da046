using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>A <see cref="FormulaContract"/> on its dates.</summary>
internal sealed class FormulaProgram(FormulaContract contract, FormulaCalendar calendar, Setting setting, MortalityModel? life)
    : ContractProgram(calendar.Times, setting, life)
{
    public FormulaContract Contract => contract;

    public FormulaCalendar Calendar => calendar;

    public override int DatesPerYear => contract.DatesPerYear ?? 1;

    /// <summary>It needs a life.</summary>
    public LifeAnnuity Annuity => field ??= new LifeAnnuity(Life!);

    protected override object Shape => string.Join('\0', [
        contract.ValuationDate is null ? "" : "dated",
        .. contract.Texts().SelectMany(formula => (string[])[formula.Key, formula.Text]),
        .. contract.AllTerms.Select(each => $"{each.Name} {string.Join(' ', each.Term.Shape)}"),
    ]);

    public override IEnumerable<string> Review() => ((FormulaReview)Date.Notes!).Of(this);

    protected override void Write(ProgramDate date) => date.Notes = new FormulaWriter(this, date).Write();
}
