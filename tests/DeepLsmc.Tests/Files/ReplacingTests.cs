using DeepLsmc.Batches;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;
using Parquet;
using Parquet.Schema;
using static System.FormattableString;

namespace DeepLsmc.Tests.Files;

/// <summary>A command replaces its own output, and nothing else.</summary>
public sealed class ReplacingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a.csv")]
    [InlineData("a.parquet")]
    public void Simulate_OverItsOwnOutputOrAnEmptyFile_Replaces(string name)
    {
        File.WriteAllText(folder[name], "");
        Lsmc.Simulate(Annuities.Short.On(Annuities.Rough), folder[name], Make.Options(test: 256));
        Lsmc.Simulate(Options.Put.On(Options.Market), folder[name], Make.Options(test: 256));
        Lsmc.Simulate(Options.Put.On(Options.Market), folder[name], Make.Options(test: 512));

        Assert.Equal(512, new ScenarioMarket { File = folder[name] }.Set.Paths.Length);
    }

    [Theory]
    [InlineData("a.csv", "age,qx\n60,0.01\n")]
    [InlineData("a.csv", "path,time,price,discount\n1,0,95,1\n1,1,96.123456,0.9\n")]
    [InlineData("a.csv", "path,time,price,discount\n")]
    [InlineData("a.parquet", "PAR1 and no more")]
    public void Simulate_OverAUsersFile_RefusesBeforeAnyWork(string name, string text)
    {
        File.WriteAllText(folder[name], text);

        AssertKept(folder[name], () => Simulate(name));
    }

    [Theory]
    [InlineData("F4")]
    [InlineData("0.##")]
    [InlineData("R")]
    public void Simulate_OverAUsersPathsOfTheSameShape_Refuses(string format)
    {
        string Price(int path) => (95 * Math.Exp(path / 1e3)).ToString(format, System.Globalization.CultureInfo.InvariantCulture);
        IEnumerable<string> rows =
            Enumerable.Range(1, 256).Select(path => Invariant($"{path},0,95,1\n{path},1,{Price(path)},0.9\n"));
        File.WriteAllText(folder["a.csv"], "path,time,price,discount\n" + string.Concat(rows));

        AssertKept(folder["a.csv"], () => Simulate("a.csv"));
    }

    [Fact]
    public async Task Simulate_OverAUsersParquet_Refuses()
    {
        DataField[] fields = [.. "path time price discount".Split(' ').Select(name => new DataField<double>(name))];
        await using (FileStream stream = File.Create(folder["a.parquet"]))
        {
            await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            foreach (DataField field in fields)
                await group.WriteAsync<double>(field, new double[512]);
        }

        AssertKept(folder["a.parquet"], () => Simulate("a.parquet"));
    }

    [Fact]
    public void Save_OverWhatMerelyResemblesItsOutput_Refuses()
    {
        var report = new Report("Title");
        File.WriteAllText(folder["a.html"], "<p>Notes on this page:</p>\n" + report.ToHtml());
        File.WriteAllText(folder["manifest.json"], """{"format_version": 2, "header": {"name": "A game's add-on"}}""");
        File.WriteAllText(folder["results.csv"], "id,value,upper_bound_standard_error,our_view\n1,2,3,dear\n");
        File.WriteAllText(folder["rows.csv"], "contract.strike\n40\n");

        AssertKept(folder["a.html"], () => report.Save(folder["a.html"]));
        AssertKept(folder["manifest.json"], () => Train(folder[""]));
        AssertKept(folder["results.csv"], () => Batch.Run(Make.ModelPath("put"), folder["rows.csv"], folder[""]));
    }

    [Fact]
    public void Write_BesideHalfWrittenFiles_DeletesOnlyThoseOfDeadRuns()
    {
        string[] kept = [$"a.csv.{Environment.ProcessId}-0.partial", "a.csv.999999998-1.partial", "a.csv.mine.partial"];
        foreach (string name in kept.Append("a.csv.999999999-1.partial"))
            File.WriteAllText(folder[name], "half");
        using FileStream elsewhere = File.Create(folder[kept[1]]);

        DeepLsmc.Files.WholeFile.Write(folder["a.csv"], [1]);

        Assert.Equal(kept.Order(), Directory.GetFiles(folder[""], "*.partial").Select(Path.GetFileName).Order());
    }

    [Fact]
    public void Batch_ResultsFromBeforeTheLastColumn_AreItsOwn()
    {
        const string Header =
            "id,weight,contract.strike,value,standard_error,upper_bound,upper_bound_standard_error,status,message";
        File.WriteAllText(folder["results.csv"], $"\uFEFF{Header}\n1,1,40,4,0,4,0,ok,\ntotal,1,,4,0,4,0,total,The sum.\n");

        Assert.Null(Record.Exception(() => ResultsFile.CheckReplaceable(folder["results.csv"])));
    }

    [Theory]
    [InlineData(UnixFileMode.UserRead | UnixFileMode.UserWrite)]
    [InlineData(UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)]
    public void Write_ThroughALinkInALinkedFolder_KeepsTheLinkAndThePermissions(UnixFileMode mode)
    {
        if (OperatingSystem.IsWindows())
            return;
        Directory.CreateDirectory(folder["store/deep"]);
        File.WriteAllText(folder["store/real"], "old");
        File.SetUnixFileMode(folder["store/real"], mode);
        File.CreateSymbolicLink(folder["store/deep/link"], "../real");
        Directory.CreateSymbolicLink(folder["short"], "store/deep");

        WholeFile.Write(folder["short/link"], "new"u8.ToArray());

        Assert.Equal("new", File.ReadAllText(folder["store/real"]));
        Assert.Equal(mode, File.GetUnixFileMode(folder["store/real"]));
        Assert.Equal("../real", new FileInfo(folder["store/deep/link"]).LinkTarget);
    }

    [Fact]
    public void Load_PolicyOfLinks_OpensAndATrainingThereSparesTheOriginal()
    {
        if (OperatingSystem.IsWindows())
            return;
        Policy policy = Train(folder["real"]);
        Directory.CreateDirectory(folder["links"]);
        foreach (string name in Directory.GetFiles(folder["real"]).Select(Path.GetFileName).Where(name => name[0] != '.'))
            File.CreateSymbolicLink(folder[$"links/{name}"], $"../real/{name}");

        Assert.Equal(Value(policy), Value(Policy.Load(folder["links"])));
        Train(folder["links"], seed: 8);
        Assert.Equal(8, Policy.Load(folder["links"]).Provenance.Seed);
        Assert.Equal(Value(policy), Value(Policy.Load(folder["real"])));
    }

    private static double Value(Policy policy) =>
        Lsmc.Price(Options.Put.On(Options.Market), Make.Options(256, 256), policy).Value;

    private static Policy Train(string place, long seed = 7) =>
        Lsmc.TrainAndSave(Options.Put.On(Options.Market), place, Make.Options(256, 256, seed: seed));

    private static void AssertKept(string file, Action command)
    {
        byte[] before = File.ReadAllBytes(file);

        Assert.Contains(Path.GetFileName(file), Assert.Throws<InvalidInputException>(command).Message);
        Assert.Equal(before, File.ReadAllBytes(file));
    }

    private void Simulate(string name)
    {
        int reports = 0;
        var progress = new Callback<ProgressReport>(_ => Assert.True(reports++ == 0, "A block was simulated."));
        Lsmc.Simulate(Options.Put.On(Options.Market), folder[name], Make.Options(test: 512), progress);
    }
}
