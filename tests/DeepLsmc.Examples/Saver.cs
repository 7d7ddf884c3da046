using DeepLsmc.Problems;

namespace DeepLsmc.Examples;

/// <summary>Each year a saver consumes a share of wealth, with utility C^γ/γ, and puts a share of the rest at risk.</summary>
public sealed record Saver(double Gamma, double MeanLogReturn, double Volatility, double Rate, int Years) : ControlProblem
{
    public override ControlModel Build(ControlSettings settings) => new Model(this);

    private sealed class Model(Saver saver) : ControlModel
    {
        private const int Wealth = 0, RiskyShare = 1;

        public override ControlLayout Layout { get; } = new()
        {
            Times = [.. Enumerable.Range(0, saver.Years + 1).Select(year => (double)year)],
            States = ["wealth"],
            Carried = 1,
            Controls = 2,
            Shocks = 1,
            Actions = ["consumption", "risky_share"],
            Sampling = StateSampling.Backward,
        };

        public override void Start(ref State state) => state[Wealth] = 1;

        public override void Bounds(State state, int choice, Span<double> low, Span<double> high) =>
            (low[0], high[0], high[1]) = (0.01, 0.9, 1);

        public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
        {
            double consumption = controls[0] * state[Wealth];
            state[Wealth] -= consumption;
            state[RiskyShare] = controls[1];
            return Utility(consumption);
        }

        public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch)
        {
            double risky = Math.Exp(saver.MeanLogReturn + (saver.Volatility * shocks[0]));
            state[Wealth] *= double.Lerp(Math.Exp(saver.Rate), risky, state[RiskyShare]);
            return new Outcome(Discount: 1);
        }

        public override double Terminal(State state) => Utility(state[Wealth]);

        public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures) =>
            (figures[0], figures[1]) = (controls[0] * state[Wealth], controls[1]);

        // Training states: wealth from e⁻⁴ to e, and any risky share.
        public override void Sample(State state, ReadOnlySpan<double> uniforms) =>
            (state[Wealth], state[RiskyShare]) = (Math.Exp((5 * uniforms[0]) - 4), uniforms[1]);

        // Values span many orders of magnitude, so the regression sees log wealth, and values over wealth^γ.
        public override double Describe(State state, Span<double> inputs)
        {
            (inputs[0], inputs[1]) = (Math.Log(state[Wealth]), state[RiskyShare]);
            return Math.Pow(state[Wealth], saver.Gamma);
        }

        private double Utility(double consumption) => Math.Pow(consumption, saver.Gamma) / saver.Gamma;
    }
}
