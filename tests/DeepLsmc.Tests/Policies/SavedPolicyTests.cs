using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Policies;

public sealed class SavedPolicyTests : IDisposable
{
    private static readonly LsmcOptions Options = Make.Options(4096, 4096);
    private static readonly Lazy<Policy> Trained = new(() => Lsmc.Train(Annuities.Simple, Options));

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(EstimatorTests.Names), MemberType = typeof(EstimatorTests))]
    public void Load_SavedPolicy_PricesToTheBitAsInMemory(string estimator)
    {
        StoppingProblem problem = (Annuities.Short with { Maturity = 2 }).On(Annuities.Rough, estimator == "bernstein" ? Annuities.Ageing : Annuities.Volterra);
        PriceResult inMemory = Lsmc.Price(problem, Options with { Estimator = EstimatorTests.All[estimator] });
        inMemory.Policy.Save(folder["p"]);

        PriceResult loaded = Lsmc.Price(problem, Options, Policy.Load(folder["p"]));

        Assert.Equal((inMemory.Value, inMemory.StandardError, inMemory.UpperBound), (loaded.Value, loaded.StandardError, loaded.UpperBound));
        Assert.Equal(inMemory.ValueWithoutStopping, loaded.ValueWithoutStopping);
        Assert.Empty(loaded.Notices);
    }

    [Fact]
    public void Price_OnAChangedModel_StaysABoundAndSaysWhatDiffers()
    {
        var contract = Annuities.Short with { Fee = 0.04 };

        PriceResult result = Lsmc.Price(Annuities.Simple with { Contract = contract }, Options, Trained.Value);

        Near.Bounds(Annuities.GridValue(contract), result, 0.03, loss: 0.3, excess: 0.5);
        Assert.Contains("another model: contract.fee was 0.03 and is 0.04.", Assert.Single(result.Notices));
    }

    [Fact]
    public void Price_OtherDatesOrFeatures_IsRefused()
    {
        string Refusal(StoppingProblem problem) => Assert.Throws<InvalidInputException>(() => Lsmc.Price(problem, Options, Trained.Value)).Message;

        Assert.Contains("dates (20, up to 5 years)", Refusal(Annuities.Simple with { Contract = Annuities.Short with { Maturity = 10, DatesPerYear = 2 } }));
        Assert.Contains("variance", Refusal(Annuities.Simple with { Market = Annuities.Rough }));
    }

    [Fact]
    public void Save_OverAnOlderPolicy_ReplacesItAndKeepsOtherFiles()
    {
        Trained.Value.Save(folder["p"]);
        File.WriteAllText(folder["p/notes.txt"], "mine");

        Lsmc.Train(Annuities.Simple with { Contract = Annuities.Short with { Maturity = 1 } }, Options).Save(folder["p"]);

        Assert.Equal(5, Policy.Load(folder["p"]).Dates.Count);
        Assert.Equal(4, Directory.GetFiles(folder["p"], "date-*").Length);
        Assert.Equal("mine", File.ReadAllText(folder["p/notes.txt"]));
    }

    [Theory]
    [InlineData("thesis.tex")]
    [InlineData("manifest.json")]
    public void Save_IntoSomeoneElsesFolder_IsRefused(string file)
    {
        File.WriteAllText(folder[file], "{}");

        Assert.Contains(file, Assert.Throws<InvalidInputException>(() => Trained.Value.Save(folder[""])).Message);
        Assert.Equal("{}", File.ReadAllText(Assert.Single(Directory.GetFiles(folder[""]))));
    }

    [Fact]
    public void Load_AlteredOrMissingWeights_NamesTheFile()
    {
        Trained.Value.Save(folder["p"]);
        string file = Directory.GetFiles(folder["p"], "date-0007*").Single();
        byte[] bytes = File.ReadAllBytes(file);
        bytes[^1] ^= 1;
        File.WriteAllBytes(file, bytes);
        Assert.Matches("date-0007.*checksum", Assert.Throws<InvalidInputException>(() => Policy.Load(folder["p"])).Message);

        File.Delete(file);
        Assert.Contains("date-0007", Assert.Throws<InvalidInputException>(() => Policy.Load(folder["p"])).Message);
    }

    [Theory]
    [InlineData("\"format_version\": 2", "\"format_version\": 3", "format version 3")]
    [InlineData("\"contract.fee\": 0.03", "\"contract.fee\": 0.05", "checksum")]
    [InlineData("\"reference_amount\": ", "\"reference_amount\": 1", "checksum")]
    [InlineData("\"dates\"", "\"dots\"", "damaged")]
    public void Load_AlteredManifest_IsRefused(string old, string replacement, string cause)
    {
        Trained.Value.Save(folder["p"]);
        File.WriteAllText(folder["p/manifest.json"], File.ReadAllText(folder["p/manifest.json"]).Replace(old, replacement));

        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => Policy.Load(folder["p"])).Message);
    }
}
