using DeepLsmc.Problems;
using DeepLsmc.Programs;
using static System.FormattableString;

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

    // Tests of t that should hold on some date, and those whose result a few days may decide.
    private readonly List<(string Key, int Column, Value Holds)> timeTests = [];
    private readonly List<(string Key, int Column, Value Gap)> nearMisses = [];
    private bool hasAnnuity;

    /// <summary>Each is 1 on the paths that the trigger has not ended. The review follows such a path.</summary>
    public HashSet<Value> Running { get; } = [];

    /// <summary>Before it is cut to 1; null without lapses.</summary>
    public Value? LapseRate { get; set; }

    /// <param name="key">Of a clause's condition.</param>
    /// <param name="holds">0 on the dates on which it is not read.</param>
    public void AddCondition(string key, Value holds)
    {
        conditions.TryAdd(key, []);
        conditions[key].Add(holds);
    }

    /// <summary>Keeps each comparison and each rounding of t that all paths share, wherever it stands.</summary>
    public void FindTimeTests(FormulaCompiler compiler, Scope scope)
    {
        foreach (Formula formula in contract.Formulas().Where(each => !each.Key.EndsWith(".start", StringComparison.Ordinal)))
        {
            hasAnnuity |= formula.Tree.Parts.Any(part => part is Call { Function: FormulaNames.Annuity });
            IEnumerable<Call> tests = formula.Tree.Parts.OfType<Call>()
                .Where(call => (call.IsComparison || call.Function is "floor" or "ceil") && call.Parts.Any(IsTime));
            foreach (Call test in tests)
            {
                if (compiler.Compile(formula with { Tree = test }) is not { Entries: [{ IsShared: true } result] })
                    continue;
                if (test.Function == "==" || (test.IsComparison && test.Parts.OfType<Name>().All(IsTime)))
                    timeTests.Add((formula.Key, test.Column, result));
                Operand[] rounded = [.. test.Arguments.Select(argument => (Operand)scope.Builder.Read(
                    OnWholeMonth, Varies.Row | Varies.Date, compiler.Number(formula with { Tree = argument })))];
                Function function = StandardFunctions.Operators.GetValueOrDefault(test.Function)
                    ?? scope.Functions[test.Function];
                Value meant = function.Apply(new CallSite(scope, formula, test, rounded)).Entries[0];
                nearMisses.Add((formula.Key, test.Column, result - meant));
            }
        }
    }

    /// <exception cref="InvalidInputException">An index is sure to fail on a date on which it counts.</exception>
    public IEnumerable<string> Of(FormulaProgram program)
    {
        SharedNumbers numbers = program.Date.NumbersOf(program);
        CheckIndexes(program, numbers);
        IEnumerable<double?> ByDate(Value value) => Enumerable.Range(1, program.Times.Length - 1).Select(date =>
        {
            numbers.MoveTo(program, date);
            return numbers.Settled(value, Running);
        });
        bool NeverHolds(Value condition) => ByDate(condition).All(holds => holds == 0);
        bool EverDiffers(Value gap) => ByDate(gap).Any(size => Math.Abs(size ?? 0) > 0);

        // The first finding for each key.
        OrderedDictionary<string, string> findings = [];
        foreach ((string key, _) in conditions.Where(condition => condition.Value.TrueForAll(NeverHolds)))
            findings.TryAdd(key, $"{key} holds on no date on which it is read, so the clause never applies.");
        foreach ((string key, int column, _) in timeTests.Where(test => NeverHolds(test.Holds)))
            findings.TryAdd(key, $"In {key}, the comparison at column {column} holds on no date.");
        foreach ((string key, int column, _) in nearMisses.Where(test => EverDiffers(test.Gap)))
            findings.TryAdd(key, $"In {key}, a few days decide the result at column {column}, as t counts years of 365 days.");
        bool wholeMonths = Array.TrueForAll(program.Times, time => Math.Abs((12 * time) - Math.Round(12 * time)) < 1e-6);
        foreach (string finding in findings.Values)
            yield return wholeMonths ? finding : $"{finding} {DatesAdvice}";
        if (LapseRate is not null && ByDate(LapseRate).FirstOrDefault(rate => rate > 1) is { } large)
            yield return Invariant(
                $"contract.lapse.rate gives {large:G6}, so all lapse. For {large:G6}%, write {large / 100:G6}.");
        if (hasAnnuity && program.Annuity.Notice is { } notice)
            yield return notice;
    }

    private static bool IsTime(Expression part) => part is Name { Text: "t" };

    /// <summary>
    /// The whole months that a time stands for, if the dates are months apart and leap days may explain the rest.
    /// </summary>
    private static double OnWholeMonth(object program, int date, double time)
    {
        double[] times = ((FormulaProgram)program).Times;
        double days = times[date] * CalendarDates.DaysPerYear;
        bool onCalendar = Math.Abs(days - Math.Round(days)) < 1e-6 && times[^1] / (times.Length - 1) > 1.0 / 15;
        double months = Math.Round(12 * time) / 12;
        return onCalendar && Math.Abs(time - months) * CalendarDates.DaysPerYear < 3 + (times[date] / 4) ? months : time;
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
                bool fails = numbers.Settled(requirement.Value, Running) is double.NaN;
                if (fails && indexes.Find(index => numbers.HasFailed(index.Position)) is { } failed)
                {
                    int number = program.Calendar.Passed + date;
                    throw failed.Refuse(Invariant(
                        $"is {numbers[failed.Index]:G6} where n is {number}. It must be a whole number from 1."));
                }
            }
        }
    }
}
