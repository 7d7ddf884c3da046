using System.Text.Json.Serialization;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Policies;

/// <summary>What the fits of a stopping policy read, and what they stand for.</summary>
/// <param name="Features">The inputs of its fitted functions.</param>
/// <param name="Layout">Of the paths.</param>
/// <param name="ReferenceAmount">The strike that prices are measured against.</param>
/// <param name="Response">What the functions stand for.</param>
internal sealed record StoppingForm(FeatureMap Features, PathLayout Layout, double ReferenceAmount, Response Response)
{
    /// <summary>Null if the problem has a strike.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PathScales? Scales { get; init; }
}

internal sealed class StoppingPolicy(IReadOnlyList<double> dates, StoppingForm form, IReadOnlyList<DateRule> rules, Provenance provenance)
    : Policy(dates, provenance)
{
    public StoppingForm Form => form;

    public FeatureMap Features => form.Features;

    /// <summary>One for each date but the last.</summary>
    public IReadOnlyList<DateRule> Rules => rules;

    public bool Hedges => form.Response == Response.HedgedValue;

    public override IReadOnlyList<string> StateNames =>
    [
        .. Enumerable.Range(1, form.Layout.Underlyings).Select(row => row == 1 ? "price" : $"price_{row}"),
        .. form.Layout.Factors.Where(factor => factor.Role != FactorRole.Derived).Select(factor => factor.Name),
    ];

    public override IReadOnlyList<double> HedgeRatios(int date, params IReadOnlyList<double> state)
    {
        if (!Hedges || Features is not StateFeatures)
            return base.HedgeRatios(date, state);
        CheckState(date, state);
        var inputs = new Rows(state.Count);
        for (int row = 0; row < state.Count; row++)
            inputs[row].Fill((float)(state[row] / (row < form.Layout.Underlyings ? form.ReferenceAmount : 1)));
        return HedgeRatios(date, inputs, inputs);
    }

    /// <summary>The hedge on the first path of a block.</summary>
    public double[] HedgeRatios(int date, Rows prices, Rows inputs)
    {
        Rows moves = new(form.Layout.Underlyings), slope = new(1);
        return [.. Enumerable.Range(0, moves.Count).Select(underlying =>
        {
            moves.Clear();
            moves[underlying].Fill(1);
            Features.ToInputMoves(form.Layout, prices, moves);
            rules[date].Continuation?.Differentiate(inputs, moves, slope[0]);
            return slope[0][0];
        })];
    }

    /// <summary>The problem on the scales that the policy was trained on.</summary>
    public PathPlan Adapt(PathPlan plan) => plan with { Scales = form.Scales };

    public void CheckFit(PathPlan plan)
    {
        static string Describe(PathLayout layout) =>
            string.Join(", ", layout.Factors.Select(factor => factor.Name).Prepend(layout.Underlyings == 1 ? "price" : $"{layout.Underlyings} prices"));
        if (plan.Problem.Contract.DatesAreOpen && Math.Abs(plan.Grid.Horizon - Dates[^1]) > TimeGrid.Tolerance)
        {
            throw new InvalidInputException(
                Invariant($"The policy's dates end at {Dates[^1]:G6} years, but the model's at {plan.Grid.Horizon:G6}. ")
                + "Train a new policy.");
        }

        CheckDates(plan.Grid.Dates);
        if (form.Layout.Rights != plan.Layout.Rights || form.Scales is null == plan.CreateSimulator().Coordinates.IsDerived)
            throw new InvalidInputException("The policy is one of another kind of contract. Train a new policy.");
        if (!form.Layout.IsServedBy(plan.Layout))
        {
            throw new InvalidInputException(
                $"The policy's features read [{Describe(form.Layout)}], but the model gives [{Describe(plan.Layout)}]. Train a new policy.");
        }

        plan.CheckMeasure(Hedges);
    }

    internal override (string? Kind, Weights Weights) Export(int date) => (rules[date].Kind, rules[date].Export());
}
