using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Formulas;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>Works out a <see cref="FormulaContract"/> on one block of paths, date by date. One per thread.</summary>
internal sealed class FormulaEvaluator
{
    private readonly ContractDate today;
    private readonly Scope scope;
    private readonly CompiledFormula[] starts;
    private readonly CompiledFormula[] updates;
    private readonly CompiledFormula? coupon;
    private readonly CompiledFormula? final;
    private readonly CompiledFormula? death;
    private readonly CompiledFormula? level;
    private readonly CompiledClause? trigger;
    private readonly CompiledClause? holder;
    private readonly CompiledClause? issuer;

    // If going on can never cost the holder anything, stopping for nothing is never best, and need not be learnt.
    private readonly bool onlyGains;

    // 1 on the paths on which the contract has not been ended by its trigger.
    private readonly Rows running = new(1);

    public FormulaEvaluator(FormulaContract contract, ContractDate today)
    {
        this.today = today;
        if (contract.Death is not null && !today.HasLife)
            throw new InvalidInputException("contract.death", "needs a [mortality] section. Add one, or remove it.");
        scope = FormulaScope.Of(contract, today);
        KeyValuePair<string, PathMemory>[] memories = [.. contract.Memory ?? new Dictionary<string, PathMemory>()];
        foreach (string name in memories.Select(memory => memory.Key))
            scope.Withheld[name] = "at time 0, a memory sees only those before it.";
        starts = [.. memories.Select(Declare)];
        updates = [.. memories.Select(memory => Compile(memory.Value.Next, $"memory.{memory.Key}.next")!)];
        coupon = Compile(contract.Coupon, "coupon");
        final = Compile(contract.Final, "final");
        death = Compile(contract.Death, "death");
        trigger = Compile(contract.Trigger, "trigger");
        holder = Compile(contract.Holder, "holder");
        issuer = Compile(contract.Issuer, "issuer");
        onlyGains = contract is { Coupon: null, Final: null, Death: null, Trigger: null, Issuer: null };
        if (new FormulaShape(contract).Level is { } lead)
            level = new CompiledFormula(lead, "", "contract", scope, averages: true);
    }

    private Span<float> Running => running[0];

    public void Evaluate()
    {
        if (today.Date == 0)
            Running.Fill(1);
        CompiledFormula[] memories = today.Date == 0 ? starts : updates;
        for (int memory = 0; memory < memories.Length; memory++)
            Write(memories[memory], Running, today.State[memory]);
        WriteLevel();
        if (today.Date == 0)
            return;

        Write(death, Running, today.DeathBenefit);
        Write(coupon, Running, today.Coupon);
        if (today.IsMaturity)
        {
            PayAtMaturity();
            return;
        }

        ApplyTrigger();
        Open(holder, today.HolderOpen, today.Payoff);
        Open(issuer, today.IssuerOpen, today.IssuerPayoff);
        if (onlyGains)
        {
            TensorPrimitives.Max(today.Payoff, 0, today.Payoff);
            today.Payoff.CopyTo(today.HolderOpen);
        }
    }

    private CompiledFormula Declare(KeyValuePair<string, PathMemory> memory, int row)
    {
        CompiledFormula start = Compile(memory.Value.Start, $"memory.{memory.Key}.start")!;
        return scope.Named.TryAdd(memory.Key, Operand.Of(today.State.Slice(row, 1)))
            ? start
            : throw new InvalidInputException($"contract.memory.{memory.Key}", "has the name of a term. Rename one of them.");
    }

    private CompiledFormula? Compile(string? text, string key) =>
        text is null ? null : new CompiledFormula(FormulaParser.Parse(text, $"contract.{key}"), text, $"contract.{key}", scope);

    private CompiledClause? Compile(Clause? clause, string key) =>
        clause is null ? null : new CompiledClause(Compile(clause.Pays, $"{key}.pays")!, Compile(clause.When, $"{key}.when"));

    /// <summary>The level may come from a branch that a path does not take, so it need not be a number there.</summary>
    private void WriteLevel()
    {
        if (level is null)
            return;
        Span<Vector<float>> value = level.Evaluate().Vectors();
        Span<Vector<float>> output = today.Level.Vectors();
        for (int v = 0; v < output.Length; v++)
            output[v] = value[v] & Vector.IsFinite(value[v]);
    }

    private void PayAtMaturity()
    {
        if (final is not null)
        {
            Write(final, Running, today.Payoff);
            return;
        }

        Open(holder, today.HolderOpen, today.Payoff);
        TensorPrimitives.Max(today.Payoff, 0, today.Payoff);
    }

    private void ApplyTrigger()
    {
        if (trigger is null)
            return;
        using var rows = new Scratch(2);
        rows.Rows.Clear();
        Open(trigger, rows[0], rows[1]);
        TensorPrimitives.Add(today.Coupon, rows[1], today.Coupon);
        TensorPrimitives.Subtract(Running, rows[0], Running);
        Running.CopyTo(today.Active);
    }

    /// <summary>
    /// Writes 1 on the running paths on which a clause applies, and what it pays there. Both rows start as zeros.
    /// </summary>
    private void Open(CompiledClause? clause, Span<float> applies, Span<float> pays)
    {
        if (clause is null || clause.When?.Shared?.Invoke() == 0)
            return;
        Running.CopyTo(applies);
        if (clause.When is { } condition)
        {
            Write(condition, Running, applies);
            foreach (ref Vector<float> flag in applies.Vectors())
                flag = Vector<float>.One.Where(Vector.Abs(flag).AboveZero());
        }

        Write(clause.Pays, applies, pays);
    }

    /// <summary>Writes a formula's result where it counts, and 0 elsewhere.</summary>
    private void Write(CompiledFormula? formula, Span<float> counts, Span<float> output)
    {
        if (formula is null)
            return;
        Span<Vector<float>> value = formula.Evaluate().Vectors();
        Span<Vector<float>> counted = counts.Vectors();
        Span<Vector<float>> result = output.Vectors();
        Vector<float> poison = Vector<float>.Zero;
        for (int v = 0; v < result.Length; v++)
        {
            result[v] = value[v].Where(counted[v].AboveZero());
            poison += 0f * result[v];
        }

        if (float.IsNaN(Vector.Sum(poison)))
            throw NoNumber(formula, Array.FindIndex(output.ToArray(), figure => !float.IsFinite(figure)));
    }

    private InvalidInputException NoNumber(CompiledFormula formula, int path)
    {
        IEnumerable<string> prices = Enumerable.Range(0, Math.Min(today.Prices.Count, 5))
            .Select(asset => Invariant($"{today.Prices[asset][path]:G6}"));
        string where = today.Market.HasAssets ? $", on a path where S is {string.Join(", ", prices)}" : "";
        return new InvalidInputException(
            formula.Key,
            Invariant($"gives no number on date {today.Date}, at t = {today.Times[today.Date]:G6}{where}. ")
            + "Look for a division by 0, the log or the root of a negative number, a bond past its maturity, or an overflow. "
            + "Guard it with if.");
    }

    private sealed record CompiledClause(CompiledFormula Pays, CompiledFormula? When);
}
