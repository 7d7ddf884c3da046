using DeepLsmc.Estimators;
using DeepLsmc.ModelFiles;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class DivergenceTests
{
    private const string Small = "simulation={test_paths=1024, outer_paths=2}";

    [Fact]
    public void TrainAndSave_FitsPassWhatTheRewardsAllow_StopsOnTheSameDateWhenResumed()
    {
        Model model = Load(
            "gmwb-vasicek",
            "estimator={type='polynomial', degree=10}",
            "simulation.training_paths=16384",
            "contract.dates_per_year=3");
        using var folder = new TemporaryFolder();
        string Stop() =>
            Assert.Throws<NumericalException>(() => Lsmc.TrainAndSave(model.Problem, folder["p"], model.Options)).Message;

        string first = Stop();

        Assert.Matches(@"^On date \d+, .* the fits diverged", first);
        Assert.Equal(first, Stop());
    }

    [Fact]
    public void Train_StatesOutgrowTheirDomain_IsNotStopped()
    {
        PriceResult result = Lsmc.Price(new Growth(), Make.Options(256, 256, new PolynomialEstimator { Degree = 1 }));

        Assert.Equal(0.5 * Math.Pow(2, 8), result.Value, 1e-9);
    }

    [Fact]
    public void PriceAndTrain_WildMartingaleHidesTheMiss_NoticeBoth()
    {
        Model model = Load(
            "deferred-withdrawal", "estimator={type='polynomial', degree=20}", "solver={sampling='forward'}",
            "simulation.training_paths=1024");

        IReadOnlyList<string>[] notices =
            [Lsmc.Price(model.Problem, model.Options).Notices, Lsmc.Train(model.Problem, model.Options).Notices];

        Assert.All(notices, list => Assert.Contains(list, notice => notice.Contains("regression estimate is more than 5%")));
        Assert.All(notices, list => Assert.Contains(list, notice => notice.Contains("martingale adds noise")));
    }

    [Fact]
    public void FairFee_PoorFits_SaysSo()
    {
        Model model = Load(
            "gmwb", "estimator={type='polynomial', degree=20}", "simulation.training_paths=1024", "solver.sampling=forward");

        Assert.Contains(Lsmc.FairFee(model.Problem, model.Options).Notices, notice => notice.Contains("poor or have diverged"));
    }

    [Theory]
    [InlineData("market.volatility=0.2")]
    [InlineData("market.volatility=0")]
    public void Train_SoundFits_IsSilent(string setting)
    {
        Model model = Load("gmwb", "contract.withdrawal_rate=0.25", "simulation.training_paths=16384", setting);

        Assert.Empty(Lsmc.Train(model.Problem, model.Options).Notices);
    }

    private static Model Load(string name, params string[] settings) => Model.Load(Make.ModelPath(name), [Small, .. settings]);

    /// <summary>An amount that doubles on each of eight dates, but is sampled from 0 to 1 on all of them.</summary>
    private sealed record Growth : ControlProblem
    {
        public override ControlModel Build(ControlSettings settings) => new Dynamics();

        private sealed class Dynamics : ControlModel
        {
            public override ControlLayout Layout { get; } = new()
            {
                Times = [0, 1, 2, 3, 4, 5, 6, 7, 8],
                States = ["amount"],
                Actions = [],
                Sampling = StateSampling.Backward,
            };

            public override void Start(ref State state) => state[0] = 0.5;

            public override void Sample(State state, ReadOnlySpan<double> uniforms) => state[0] = uniforms[0];

            public override double Act(ref State state, int choice, ReadOnlySpan<double> controls) => 0;

            public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch)
            {
                state[0] *= 2;
                return new Outcome(Discount: 1);
            }

            public override double Terminal(State state) => state[0];

            public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
            {
            }
        }
    }
}
