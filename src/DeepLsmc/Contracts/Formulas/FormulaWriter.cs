using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>Writes the date of a <see cref="FormulaContract"/> as a program, in the order in which things happen on it.</summary>
internal sealed class FormulaWriter
{
    /// <summary>Of all the memories and windows together.</summary>
    private const int MostRemembered = 2048;

    // A longer list is one input of the regressions: its mean.
    private const int LongestSeen = 8;
    private const int MostLastPrices = 3;

    private const string Advice = "Look for a division by 0, the log or the root of a negative number, a bond past its maturity, "
        + "an index that is not a whole number from 1, points of interpolate that do not increase, or an overflow. "
        + "Guard it with if.";

    private readonly FormulaProgram program;
    private readonly FormulaContract contract;
    private readonly ProgramDate date;
    private readonly Scope scope;
    private readonly FormulaCompiler compiler;
    private readonly FormulaReview review;
    private readonly HashSet<(Value, int)> windows = [];
    private readonly Value one;
    private readonly Value afterStart;
    private readonly Value beforeMaturity;

    // 1 on the paths that the trigger had not ended when the date began.
    private readonly Value running;

    public FormulaWriter(FormulaProgram program, ProgramDate date)
    {
        this.program = program;
        this.date = date;
        contract = program.Contract;
        scope = FormulaNames.Of(program, date);
        scope.Functions[FormulaNames.Recent] = new Function(2, 2, Recent);
        compiler = new FormulaCompiler(scope);
        one = date.Builder.Constant(1);
        afterStart = 1 - date.IsStart;
        beforeMaturity = afterStart - date.IsLast;
        running = contract.Trigger is null ? one : date.IsStart.Choose(one, date.Recall(nameof(running)));
        review = new FormulaReview(contract, scope.Indexes);
    }

    public FormulaReview Write()
    {
        if (contract.Death is not null && program.Life is null)
            throw new InvalidInputException("contract.death", "needs a [mortality] section. Add one, or remove it.");
        MoveMemories();
        foreach ((string name, string text) in contract.Flows ?? new Dictionary<string, string>())
            date.Pay(name, Occasion.Survival, Amount($"flows.{name}", text, running, afterStart));
        if (contract.Coupon is { } coupon)
            date.Pay("coupon", Occasion.Survival, Amount("coupon", coupon, running, afterStart));
        if (contract.Death is { } death)
            date.Pay("death", Occasion.Death, Amount("death", death, running, afterStart));
        Value left = ApplyTrigger();
        review.Running.UnionWith([running, left]);
        ApplyLapses(left);
        OpenRights(left);
        if (contract.Final is { } final)
            date.Pay("final", Occasion.Maturity, Amount("final", final, running, date.IsLast));
        else if (contract.Holder is { } holder)
            date.Pay("final", Occasion.Maturity, Open("holder", holder, running, date.IsLast).Pays.Apply(Operations.Plus));
        review.FindTimeTests(compiler, scope);
        WriteLevel();
        return review;
    }

    /// <summary>
    /// The starts see the memories above them. The definitions see all as the date began, and each next those above.
    /// </summary>
    private void MoveMemories()
    {
        KeyValuePair<string, PathMemory>[] memories = [.. contract.Memory ?? new Dictionary<string, PathMemory>()];
        Scope atStart = FormulaNames.Of(program, date);
        atStart.Withheld[FormulaNames.Recent] = "there are no dates before time 0.";
        foreach ((string name, _) in memories)
            atStart.Withheld[name] = "at time 0, a memory sees only those before it.";
        foreach ((string name, PathMemory memory) in memories)
        {
            Operand start = new FormulaCompiler(atStart).Compile(Parse($"memory.{name}.start", memory.Start));
            if (!atStart.Named.TryAdd(name, start))
                throw new InvalidInputException($"contract.memory.{name}", "has the name of a term. Rename one of them.");
            Value Before(Value first, int entry) => date.IsStart.Choose(first, date.Recall($"{name}[{entry}]"));
            scope.Named[name] = start with { Entries = [.. start.Entries.Select(Before)], Lookup = null };
        }

        scope.Indexes.AddRange(atStart.Indexes);
        foreach (string name in scope.Definitions.Keys)
            compiler.Define(name);
        foreach ((string name, PathMemory memory) in memories)
            MoveMemory(name, atStart.Named[name], Parse($"memory.{name}.next", memory.Next));
    }

    private void MoveMemory(string name, Operand start, Formula formula)
    {
        Operand next = compiler.Compile(formula);
        if (next.Entries.Length != start.Entries.Length && !next.IsNumber)
        {
            throw new InvalidInputException(formula.Key, $"gives {next.Entries.Length} numbers, as {next.Describe()}, but the "
                + $"start gives {start.Entries.Length}. Use min, max, sum or mean, or start from a list such as 0 * S.");
        }

        var now = new Value[start.Entries.Length];
        for (int entry = 0; entry < now.Length; entry++)
        {
            Value first = Required($"contract.memory.{name}.start", start.Entries[entry].Where(date.IsStart));
            Value later = Required(formula.Key, next.Entries[next.IsNumber ? 0 : entry].Where(running).Where(afterStart));
            now[entry] = Keep($"{name}[{entry}]", date.IsStart.Choose(first, later), formula.Key);
        }

        scope.Named[name] = scope.Named[name] with { Entries = now };
        Show(name, now);
    }

    /// <summary>Makes a list inputs of the regressions.</summary>
    private void Show(string name, Value[] list)
    {
        Value[] seen = list.Length <= LongestSeen ? list : [Lists.Mean(list)];
        foreach ((int entry, Value factor) in seen.Index())
            date.Factors[seen.Length == 1 ? name : $"{name}[{entry + 1}]"] = factor;
    }

    /// <summary>recent(k, x): the window's entries move up by one on each date, so the last is this date's.</summary>
    private Operand Recent(CallSite call)
    {
        int length = call.Whole(0, "the number of dates of recent", MostRemembered);
        if (call.Arguments[1] is not { Entries: [var given] })
            throw call.Refuse($"recent remembers one number a date, but {call.Arguments[1].Describe()}.");
        string StateOf(int entry) => $"{FormulaNames.Recent} {given.Id} {length} {entry}";
        Value today = Required(call.Formula.Key, given.Where(running).Where(afterStart));
        Value Earlier(int entry) => date.Recall(StateOf(entry)).Where(afterStart);
        Value[] window = [.. Enumerable.Range(1, length - 1).Select(Earlier), today];
        if (windows.Add((given, length)))
            Show($"{FormulaNames.Recent} {windows.Count}", window[1..]);
        for (int entry = 1; entry < length; entry++)
            Keep(StateOf(entry), window[entry], call.Formula.Key);
        return Operand.ListOf(window) with { Name = FormulaNames.Recent };
    }

    /// <summary>Returns 1 on the paths that go on.</summary>
    private Value ApplyTrigger()
    {
        if (contract.Trigger is not { } trigger)
            return running;
        (Value triggered, Value pays) = Open("trigger", trigger, running, beforeMaturity);
        date.Pay("trigger", Occasion.Survival, pays);
        return date.Hints[nameof(ContractDate.Active)] = date.Keep(nameof(running), running - triggered);
    }

    private void ApplyLapses(Value left)
    {
        if (contract.Lapse is not { } lapse)
            return;
        Value given = Amount("lapse.rate", lapse.Rate, left, beforeMaturity);
        review.LapseRate = given;
        Value rate = StandardFunctions.Clip(given, date.Builder.Constant(0), one);
        date.LapseShare = date.ShareInPeriod(rate).Where(beforeMaturity);
        date.Pay("lapse", Occasion.Lapse, Amount("lapse.pays", lapse.Pays, left, beforeMaturity));
    }

    private void OpenRights(Value left)
    {
        if (contract.Holder is { } holder)
        {
            // If going on can never cost the holder anything, stopping for nothing is never best, and need not be learnt.
            bool onlyGains = contract.Texts().All(formula => !formula.Pays || formula.Key == "contract.holder.pays");
            (Value open, Value pays) = Open("holder", holder, left, beforeMaturity);
            pays = onlyGains ? pays.Apply(Operations.Plus) : pays;
            date.Hints[nameof(ContractDate.HolderOpen)] = onlyGains ? pays : open;
            date.Pay("holder", Occasion.Holder, pays);
        }

        if (contract.Issuer is { } issuer)
        {
            (Value open, Value pays) = Open("issuer", issuer, left, beforeMaturity);
            date.Hints[nameof(ContractDate.IssuerOpen)] = open;
            date.Pay("issuer", Occasion.Issuer, pays);
        }
    }

    /// <summary>What the regressions see beside the memories.</summary>
    private void WriteLevel()
    {
        // It may come from a branch that a path does not take, so it need not be a number there.
        Value Seen(Expression part)
        {
            Value value = Lists.Mean(compiler.Compile(new Formula("contract", "", part)).Entries);
            return value.Unless(value.Apply(Operations.Fault, 1));
        }

        var shape = new FormulaShape(contract);
        if (shape.Level is { } lead)
            date.Hints[nameof(ContractDate.Level)] = Seen(lead);
        if (shape.PaidOnThePast is [_, var issuers])
            date.Factors["issuer.pays"] = Seen(issuers);

        // Between two dates, as at a horizon of risk, the value depends on the prices at which the period began.
        if (contract.ReadsLastPrices && !contract.CanStopEarly() && date.Prices.Length <= MostLastPrices)
            Show(MarketNames.LastPrices, date.Prices);
    }

    /// <summary>1 where a clause applies, and what it pays there.</summary>
    private (Value Applies, Value Pays) Open(string key, Clause clause, Value paths, Value dates)
    {
        if (clause.When is not null)
        {
            Value when = Amount($"{key}.when", clause.When, paths, dates);
            review.AddCondition($"contract.{key}.when", when);
            Value holds = when.Apply(Operations.Not).Apply(Operations.Not);
            (paths, dates) = holds.IsShared ? (paths, holds) : (holds, dates);
        }

        return (paths.Where(dates), Amount($"{key}.pays", clause.Pays, paths, dates));
    }

    /// <summary>A formula's result on the paths and the dates on which it counts, and 0 elsewhere.</summary>
    private Value Amount(string key, string text, Value paths, Value dates) =>
        Required($"contract.{key}", compiler.Number(Parse(key, text)).Where(paths).Where(dates));

    private static Formula Parse(string key, string text) => new($"contract.{key}", text);

    private Value Required(string key, Value value)
    {
        date.Requirements.Add(new Requirement(value, key, "gives no number", Advice));
        return value;
    }

    private Value Keep(string state, Value value, string key) => date.States.Count < MostRemembered + date.Prices.Length
        ? date.Keep(state, value)
        : throw new InvalidInputException(key, $"takes the memories and windows past the limit of {MostRemembered} numbers.");
}
