using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>What the names in a <see cref="FormulaContract"/> stand for, but for its memories.</summary>
internal static class FormulaNames
{
    public const string Annuity = "annuity";
    public const string Recent = "recent";

    /// <summary>No term or memory may take these. It may take the language's other names, and then wins.</summary>
    public static readonly string[] Reserved =
    [
        MarketNames.Prices, MarketNames.StruckPrices, "t", "n", MarketNames.Variance, MarketNames.ShortRate,
        .. FormulaParser.Keywords,
    ];

    public static Scope Of(FormulaProgram program, ProgramDate date)
    {
        FormulaContract contract = program.Contract;
        var scope = new Scope(date.Builder) { Fix = date.Fix };
        MarketNames.AddAssets(scope, date, program.Setting.Market);
        AddTimes(scope, date, contract);
        MarketNames.AddRates(scope, date, program.Setting.Market);
        AddLife(scope, date, program);
        foreach ((int place, (string name, Term term)) in contract.AllTerms.Index())
            scope.Named[name] = TermAt(place, term.Shape, term.Entries.Length, date);
        foreach ((string name, string text) in contract.Let ?? new Dictionary<string, string>())
        {
            if (scope.Named.ContainsKey(name) || contract.Memory?.ContainsKey(name) == true)
                throw new InvalidInputException($"contract.let.{name}", "has the name of a term or a memory. Rename one.");
            scope.Definitions[name] = new Formula($"contract.let.{name}", text);
        }

        foreach (string name in scope.Given.Keys.Where(contract.Defines).ToArray())
            scope.Given.Remove(name);
        return scope;
    }

    private static Operand TermAt(int place, int[] shape, int count, ProgramDate date)
    {
        double Entry(object program, int entry) => ((FormulaProgram)program).Contract.AllTerms[place].Term.Entries[entry];
        Reader atPosition = (program, _, position) => double.IsNaN(position) ? position : Entry(program, (int)position - 1);
        Value At(int entry) => date.ByRow<FormulaProgram>(program => Entry(program, entry));
        Value[] entries = [.. Enumerable.Range(0, count).Select(At)];
        return new Operand(entries, shape) { Lookup = position => date.Builder.Read(atPosition, Varies.Row, position) };
    }

    private static void AddTimes(Scope scope, ProgramDate date, FormulaContract contract)
    {
        scope.Given["t"] = date.Time;
        scope.Given["n"] = date.ByDate<FormulaProgram>((program, day) => program.Calendar.Passed + day);
        scope.Given["N"] = date.ByRow<FormulaProgram>(program => program.Calendar.Passed + program.Times.Length - 1);
        scope.Given["dt"] = date.Period;
        scope.Given["accrual"] = date.ByDate<FormulaProgram>((program, day) => program.Calendar.Accrual(day));
        scope.Withheld["T"] = "t is the time now. For the maturity, add a term, or write n == N for the last date.";
        if (contract.ValuationDate is not null)
            scope.TimeOf = day => date.ByRow<FormulaProgram>(program => program.Contract.ValuationDate!.Value.TimeOf(day));
    }

    private static void AddLife(Scope scope, ProgramDate date, FormulaProgram author)
    {
        if (author.Life?.AgeToday is null)
            scope.Withheld["age"] = "it needs a life table with mortality.age. Or add a term of that name.";
        else
            scope.Given["age"] = date.ByRow<FormulaProgram>(program => program.Life!.AgeToday!.Value) + date.Time;
        if (author.Life is null)
        {
            scope.Withheld[Annuity] = "it needs a [mortality] section.";
            return;
        }

        bool hasCurve = author.Setting.Market.Bonds is not null;
        Value? deviation = MarketNames.RateDeviation(date, author.Setting.Market);
        scope.Functions[Annuity] = new Function(0, 1, call =>
            call.Arguments.Length == 1 ? call.Map(rate => date.Builder.Read(AtRate, Varies.Row | Varies.Date, rate[0]))
            : hasCurve ? date.Builder.Read(AtMarket, Varies.Row | Varies.Date, deviation)
            : throw call.Refuse($"{Annuity}() needs a rate between its brackets here: {MarketNames.NoCurve}"));
    }

    private static double AtRate(object row, int date, double rate) =>
        row is FormulaProgram program ? program.Annuity.Price(program.Times[date], rate) : double.NaN;

    private static double AtMarket(object row, int date, double deviation) => row is FormulaProgram program
        ? program.Annuity.Price(program.Times[date], program.Setting.Market.Bonds!, deviation)
        : double.NaN;
}
