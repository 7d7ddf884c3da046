using CsCheck;
using DeepLsmc.Examples;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class ControlTests
{
    [Fact]
    public void Price_OwnProblemWithTwoControls_MatchesSamuelsonsSolution()
    {
        var saver = new Saver(Gamma: -4, MeanLogReturn: 0.056, Volatility: 0.133, Rate: 0.005, Years: 6);

        // The best risky share is 0.677298, with E[R^γ] = 0.90401314.
        double periods = Enumerable.Range(0, 7).Sum(year => Math.Pow(0.90401314, year / 5.0));
        PriceResult result = Lsmc.Price(saver, Make.Options(8192, 8192));

        Near.Equal(Math.Pow(periods, 5) / -4, result.Estimate(), 1, bias: 1);
        Assert.Equal(1 / periods, result.FirstAction["consumption"], 5e-4);
        Assert.Equal(0.677298, result.FirstAction["risky_share"], 0.01);
        Assert.Null(result.UpperBound);
    }

    [Theory]
    [InlineData("no choice", "On date 2, at level = 0.5, no action is admissible.")]
    [InlineData("empty box", "On date 2, at level = 0.5, no action is admissible: control 0")]
    [InlineData("reward", "On date 2, at level = 0.5, the reward of choice 0 is not finite.")]
    [InlineData("mode", "the mode is 7")]
    public void Price_FaultyProblem_StopsWithTheDateAndTheState(string fault, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Lsmc.Price(new Faulty(fault), Make.Options(256, 256))).Message);

    [Theory]
    [InlineData("gmwb", "solver.truncation=0.9", "On date 0, at account = 1, amounts_taken = 0, the initial state lies outside the domain")]
    [InlineData("gmwb", "solver.randomisation=cr1", "one rule only")]
    [InlineData("gmwb", "estimator.type=hedging-network", "cannot be hedging-network")]
    [InlineData("gmwb", "estimator.features=state", "belongs to stopping problems")]
    [InlineData("gmwb", "market.drift=0.1", "does not suit")]
    [InlineData("gmwb", "simulation.training_paths=2000000000", "GB of memory")]
    [InlineData("deferred-withdrawal", "solver.randomisation=cr1", "the other kind of sampling")]
    [InlineData("deferred-withdrawal", "contract.maturity=2", "needs 24")]
    [InlineData("put", "solver.regress=later", "solver.regress has no meaning here")]
    public void Price_SettingsThatDoNotFit_AreRefused(string name, string setting, string expected)
    {
        Model model = Model.Load(Make.ModelPath(name), setting);

        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Lsmc.Price(model.Problem, model.Options)).Message);
    }

    [Fact]
    public void BoxSearch_KinksBoundsAndFalseHills_FindsTheTop() => Gen.Select(Gen.Double[-0.3, 1.3], Gen.Double[0, 1], Gen.Double[-0.6, 0.6]).ForAll((a, b, tilt) =>
    {
        // A kink in y, a coupling that moves the best x, and a lower hill half the box away.
        double Height(double x, double y) => Math.Max(-Math.Abs(y - b), -0.2 - Math.Abs(y - ((b + 0.5) % 1))) - Math.Pow(x - a - (tilt * (y - b)), 2) / 4;
        var search = new BoxSearch(1, 2);

        search.Maximise(1, [0, 1], (points, values) => values[0] = Height(points[0], points[1]));

        Assert.InRange(search.Values[0] - Height(Math.Clamp(a, 0, 1), b), -2e-3, 1e-12);
    }, cases: 500);

    private sealed record Faulty(string Fault) : ControlProblem
    {
        public override ControlModel Build(ControlSettings settings) => new Dynamics(Fault);

        private sealed class Dynamics(string fault) : ControlModel
        {
            public override ControlLayout Layout { get; } = new() { Times = [0, 1, 2, 3], States = ["level"], Controls = 1, Actions = [] };

            public override void Start(ref State state) => state[0] = 0.5;

            public override int Choices(State state) => (fault, state.Date) == ("no choice", 2) ? 0 : 1;

            public override void Bounds(State state, int choice, Span<double> low, Span<double> high) => high[0] = (fault, state.Date) == ("empty box", 2) ? -1 : 1;

            public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
            {
                state.Mode = (fault, state.Date) == ("mode", 2) ? 7 : 0;
                return (fault, state.Date) == ("reward", 2) ? double.NaN : controls[0];
            }

            public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch) => new(1);

            public override double Terminal(State state) => 0;

            public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
            {
            }
        }
    }
}
