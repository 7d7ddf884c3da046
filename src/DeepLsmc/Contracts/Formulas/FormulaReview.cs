using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// Finds, without any path, the indexes of a <see cref="FormulaContract"/> that fail and the conditions that never hold.
/// </summary>
/// <param name="contract">Any of those that share the program.</param>
/// <param name="indexes">Those of its formulas.</param>
internal sealed class FormulaReview(FormulaContract contract, List<Subscript> indexes)
{
    private const string DatesAdvice = "With calendar dates t is seldom whole: compare it with a date, or use n.";

    // Each by its key. A condition may be read in several places.
    private readonly OrderedDictionary<string, List<Value>> conditions = [];
    private readonly List<(string Key, int Column, Value Holds)> timeTests = [];
    private bool hasAnnuity;

    /// <param name="key">Of a clause's condition.</param>
    /// <param name="holds">0 on the dates on which it is not read.</param>
    public void AddCondition(string key, Value holds)
    {
        conditions.TryAdd(key, []);
        conditions[key].Add(holds);
    }

    /// <summary>Keeps each t == x, wherever it stands.</summary>
    public void FindTimeTests(FormulaCompiler compiler)
    {
        foreach (Formula formula in contract.Formulas())
        {
            hasAnnuity |= formula.Tree.Parts.Any(part => part is Call { Function: FormulaNames.Annuity });
            IEnumerable<Call> tests = formula.Tree.Parts.OfType<Call>()
                .Where(call => call.Function == "==" && call.Parts.Any(part => part is Name { Text: "t" }));
            foreach (Call test in formula.Key.EndsWith(".start", StringComparison.Ordinal) ? [] : tests)
            {
                if (compiler.Compile(formula with { Tree = test }) is { Entries: [{ IsShared: true } holds] })
                    timeTests.Add((formula.Key, test.Column, holds));
            }
        }
    }

    /// <exception cref="InvalidInputException">An index is sure to fail on a date on which it counts.</exception>
    public IEnumerable<string> Of(FormulaProgram program)
    {
        SharedNumbers numbers = program.Date.NumbersOf(program);
        CheckIndexes(program, numbers);
        bool NeverHolds(List<Value> readings) => Enumerable.Range(1, program.Times.Length - 1).All(date =>
        {
            numbers.MoveTo(program, date);
            return readings.TrueForAll(holds => numbers.Settled(holds) == 0);
        });
        string[] closed = [.. conditions.Where(condition => NeverHolds(condition.Value)).Select(condition => condition.Key)];
        foreach (string key in closed)
            yield return $"{key} holds on no date on which it is read, so the clause never applies. {DatesAdvice}";
        foreach ((string key, int column, _) in timeTests.Where(test => !closed.Contains(test.Key) && NeverHolds([test.Holds])))
            yield return $"In {key}, the == at column {column} holds on no date. {DatesAdvice}";
        if (hasAnnuity && program.Annuity.Notice is { } notice)
            yield return notice;
    }

    private void CheckIndexes(FormulaProgram program, SharedNumbers numbers)
    {
        for (int date = 0; indexes.Count > 0 && date < program.Times.Length; date++)
        {
            numbers.MoveTo(program, date);
            if (!indexes.Exists(index => index.Position.IsShared && double.IsNaN(numbers[index.Position])))
                continue;

            // Afresh for each requirement, so that only an index that it has needed counts as failed.
            foreach (Requirement requirement in program.Date.Requirements)
            {
                numbers.Forget();
                bool fails = numbers.Settled(requirement.Value) is double.NaN;
                if (fails && indexes.Find(index => numbers.HasFailed(index.Position)) is { } failed)
                {
                    int number = program.Calendar.Passed + date;
                    throw failed.Refuse(FormattableString.Invariant(
                        $"is {numbers[failed.Index]:G6} where n is {number}. It must be a whole number from 1."));
                }
            }
        }
    }
}
