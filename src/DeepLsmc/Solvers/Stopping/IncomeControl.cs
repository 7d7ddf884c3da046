using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>
/// Control variates for an insurer's two incomes: Σ weight(date, moneyness) × the discounted gain of the fund in force. Their
/// mean is zero whatever the weights. Where the share in force is certain, so is the income per unit of fund: no noise is left.
/// </summary>
internal sealed class IncomeControl
{
    private static readonly int[] Incomes = [InsurerFlows.FeeLine, InsurerFlows.ChargeLine];

    private const int Knots = 24;
    private const double Smoothing = 4;

    // No income is worth more than the fund. These limits keep a fund that is nearly gone, or a fit to a few paths, harmless.
    private const float MostPerUnit = 16;
    private const float MostWeight = 1;

    // Shape [date][income].
    private readonly HatSeries[][] weights;

    private IncomeControl(HatSeries[][] weights) => this.weights = weights;

    /// <summary>What a fit keeps of each date. The incomes are those of the next date, and all amounts are discounted.</summary>
    private enum Row
    {
        Position,
        Return,
        Fund,
        FirstIncome,
    }

    /// <summary>Date by date from the last, regresses the later income per unit of fund on 1 and the return.</summary>
    public static IncomeControl Fit(PathPlan plan, Policy policy, Draw firstDraw, int blocks, Workers workers)
    {
        int perDate = (int)Row.FirstIncome + Incomes.Length;
        var kept = new Rows[blocks];
        workers.For(blocks, () => new FlowReplay(plan, policy), (block, replay) =>
        {
            replay.Follow(firstDraw with { Block = block });
            kept[block] = new Rows(plan.LastDate * perDate);
            for (int date = 0; date < plan.LastDate; date++)
                Keep(replay, date, kept[block].Slice(date * perDate, perDate));
        });

        Rows[] later = [.. kept.Select(_ => new Rows(Incomes.Length))];
        var control = new IncomeControl(new HatSeries[plan.LastDate][]);
        var alone = new Workers(1);
        for (int date = plan.LastDate - 1; date >= 0; date--)
        {
            workers.ThrowIfCancelled();
            Rows On(int block) => kept[block].Slice(date * perDate, perDate);
            int paths = blocks * Rows.Width;
            int ended = Enumerable.Range(0, blocks).Sum(block => On(block)[(int)Row.Fund].Count(0f));
            HatSeries[] fits = HatRegression.Fit(
                paths, Knots, terms: 2, Incomes.Length, Smoothing * paths / Math.Max(1, paths - ended),
                (block, rows) => On(block)[(int)Row.Position].CopyTo(rows[0]),
                (block, rows) => WriteObservations(On(block), later[block], rows),
                alone);
            control.weights[date] = [.. fits.Select(WeightOfReturn)];
            for (int block = 0; block < blocks; block++)
                control.AddControlled(date, On(block), later[block]);
        }

        return control;
    }

    /// <summary>
    /// Puts the incomes less their controls in the place of the plain present values of the block last followed.
    /// </summary>
    public void Apply(FlowReplay replay)
    {
        using var rows = new Scratch((int)Row.FirstIncome + Incomes.Length);
        Rows incomes = replay.Ledger.Rows.Slice(Incomes[0], Incomes.Length);
        incomes.Clear();
        for (int date = weights.Length - 1; date >= 0; date--)
        {
            Keep(replay, date, rows.Rows);
            AddControlled(date, rows.Rows, incomes);
        }
    }

    private static HatSeries WeightOfReturn(HatSeries fit) =>
        new([.. fit.Coefficients[Knots..].Select(weight => Math.Clamp(weight, -MostWeight, MostWeight))], Knots);

    private static void Keep(FlowReplay replay, int date, Rows rows)
    {
        Span<Vector<float>> moneyness = replay.Moneyness(date).Vectors();
        Span<Vector<float>> position = rows.Vectors((int)Row.Position);
        for (int v = 0; v < position.Length; v++)
            position[v] = ((moneyness[v] + 1f) * (0.5f * (Knots - 1))).AtLeast(0).AtMost(Knots - 1);
        replay.Return(date).CopyTo(rows[(int)Row.Return]);
        replay.WriteFund(date, rows[(int)Row.Fund]);
        foreach ((int index, int income) in Incomes.Index())
            replay.WriteDiscounted(date + 1, income, rows[(int)Row.FirstIncome + index]);
    }

    /// <summary>A path with no fund in force is a row of zeros, which a regression ignores.</summary>
    private static void WriteObservations(Rows kept, Rows later, Rows rows)
    {
        Span<Vector<float>> fund = kept.Vectors((int)Row.Fund);
        for (int v = 0; v < fund.Length; v++)
        {
            Vector<int> inForce = (fund[v] - 1e-30f).AboveZero();
            rows.Vectors(0)[v] = Vector<float>.One.Where(inForce);
            rows.Vectors(1)[v] = kept.Vectors((int)Row.Return)[v].Where(inForce);
            for (int income = 0; income < Incomes.Length; income++)
            {
                Vector<float> total = kept.Vectors((int)Row.FirstIncome + income)[v] + later.Vectors(income)[v];
                rows.Vectors(2 + income)[v] = (total / fund[v]).AtLeast(-MostPerUnit).AtMost(MostPerUnit).Where(inForce);
            }
        }
    }

    private void AddControlled(int date, Rows kept, Rows totals)
    {
        using var rows = new Scratch(2);
        TensorPrimitives.Multiply(kept[(int)Row.Fund], kept[(int)Row.Return], rows[0]);
        for (int income = 0; income < Incomes.Length; income++)
        {
            weights[date][income].Evaluate(kept[(int)Row.Position], rows.Rows.Slice(0, 1), rows[1]);
            TensorPrimitives.Subtract(kept[(int)Row.FirstIncome + income], rows[1], rows[1]);
            TensorPrimitives.Add(totals[income], rows[1], totals[income]);
        }
    }
}
