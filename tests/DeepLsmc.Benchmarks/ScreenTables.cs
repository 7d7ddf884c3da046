using DeepLsmc.Estimators;
using DeepLsmc.Estimators.Networks;
using DeepLsmc.Features;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>Shows that the network decides, and not the screen that spares it the clear cases.</summary>
internal static class ScreenTables
{
    // The fee follows from the prices at these two, under one policy.
    private const double NearFee = 0.0055;
    private const double OtherFee = 0.0054;

    public static Table WhoDecides()
    {
        var table = new Table("Who decides", "Fee, %");
        var trained = (StoppingPolicy)Train();
        int inputs = trained.Features.Count(trained.Form.Layout);
        FittedFunction Unscreened(Weights weights)
        {
            var kept = new Weights();
            static bool IsKept(string name) => !name.StartsWith("screen.", StringComparison.Ordinal);
            foreach ((string name, var array) in weights.Arrays.Where(entry => IsKept(entry.Key)))
                kept.Add(name, array.Values, array.Shape);
            return NetworkFunction.Restore(kept, inputs);
        }

        table.Add("The network, where its screen is in doubt", FeeOf(trained));
        table.Add("The network on every path", FeeOf(With(trained, Unscreened)));
        table.Add("The screen alone", FeeOf(With(trained, weights => new ScreenAlone(weights, inputs))));
        int fading = ((SignatureFeatures)trained.Features).Fading.Value;
        Policy linear = Train($"estimator={{type='polynomial', degree=1, features='signature', signature_fading={fading}}}");
        table.Add("A linear regression on the same inputs", FeeOf(linear));
        return table;
    }

    private static Model At(double fee, params string[] overrides) =>
        Load("variable-annuity", [$"contract.fee={fee}", .. overrides]);

    private static Policy Train(params string[] overrides)
    {
        Model model = At(NearFee, overrides);
        return Lsmc.Train(model.Problem, model.Options);
    }

    private static StoppingPolicy With(StoppingPolicy policy, Func<Weights, FittedFunction> change) => new(
        policy.Dates,
        policy.Form,
        [.. policy.Rules.Select(rule => rule.Continuation is { } fit ? rule with { Continuation = change(fit.Export()) } : rule)],
        policy.Provenance);

    private static string FeeOf(Policy policy)
    {
        Estimate Value(Model model) => Setup.Of(model.Problem, model.Options)
            .Value(policy, new Solvers.Run(new Workers(model.Options.Threads), progress: null)).Best.Estimate;
        Estimate near = Value(At(NearFee));
        double slope = (near.Value - Value(At(OtherFee)).Value) / (NearFee - OtherFee);
        return Show(new Estimate(NearFee + ((100 - near.Value) / slope), near.StandardError / -slope), 4, 0.01);
    }

    /// <summary>Goes on wherever the screen has no opinion.</summary>
    private sealed class ScreenAlone(Weights weights, int inputs) : FittedFunction
    {
        private readonly Scaling scaling = Scaling.Restore(weights, inputs);
        private readonly Screen screen = Screen.Restore(weights.Under("screen."), inputs);

        public override string Kind => "screen";

        public override void Predict(Rows inputs, Span<float> output)
        {
            screen.Score(scaling, inputs, output);
            output.Replace(0f, 1f);
        }

        public override Weights Export() => weights;
    }
}
