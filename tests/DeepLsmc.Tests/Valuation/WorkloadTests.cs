using DeepLsmc.ModelFiles;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class WorkloadTests
{
    private const string Signature = "estimator={type='spline', features='signature', signature_level=5, knots=128}";
    private const string Daily = "contract.dates_per_year=200";
    private const string FewPaths = "simulation.training_paths=2048";

    [Theory]
    [InlineData("max-call", "estimator.degree", "3003 terms", "market.assets=50", "estimator={type='polynomial', degree=8}")]
    [InlineData(
        "max-call", "estimator.degree", "1716 coefficients",
        "estimator={type='polynomial', degree=7}", "market.assets=50", "contract.dates=500", "simulation.training_paths=16384",
        "solver.max_hours=0.1")]
    [InlineData(
        "variable-annuity", "estimator.knots", "or estimator.signature_level",
        Signature, Daily, FewPaths, "contract.maturity=8")]
    [InlineData(
        "gmwb-vasicek", "estimator.degree", "961 coefficients",
        "estimator={type='bernstein', degree=30}", "contract.dates_per_year=12", "solver.regress=later")]
    [InlineData(
        "gmwb", "simulation.training_paths", "mode(s)",
        "contract.dates_per_year=12", "solver={regress='later', update='realised'}")]
    public void Price_TrainingOfHours_IsRefusedBeforeAnyWork(string name, string key, string expected, params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), settings);
        var started = new Callback<ProgressReport>(report => Assert.Fail(report.Stage));

        var refusal = Assert.Throws<InvalidInputException>(
            () => Lsmc.Price(model.Problem, model.Options with { Threads = 2 }, progress: started));

        Assert.Equal(key, refusal.Key);
        Assert.Contains(expected, refusal.Message);
    }

    [Theory]
    [InlineData("max-call", "market.assets=50", "estimator={type='polynomial', degree=7}")]
    [InlineData("gmwb", "contract.dates_per_year=12")]
    [InlineData("deferred-withdrawal", "solver.update=realised")]
    [InlineData("variable-annuity", Signature, Daily, FewPaths, "contract.maturity=8", "solver.max_hours=100")]
    public void Check_TrainingOfMinutesOrAllowedHours_Passes(string name, params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), settings);

        Lsmc.Check(model.Problem, model.Options with { Threads = 1 });
    }
}
