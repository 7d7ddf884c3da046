using System.Text;
using System.Text.Json.Nodes;
using ClosedXML.Excel;
using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Storage;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Files;

/// <summary>Seeded mutations of good files. Each must end in a result or in an <see cref="InvalidInputException"/>.</summary>
public sealed class FuzzTests : IDisposable
{
    private static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("FUZZ_ROUNDS") ?? "80", null);
    private static readonly string[] Tokens =
        ["0", "-1", "1e308", "2147483647", "99999999999999999999", "nan", "inf", "null", "true", "\"\"", "\"", "[]", "[[1]]", "{}", ",", ";", "\n", "\0", "=", "<", "0.5", "1e-300"];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Cli.CommandLineTests.ShippedModels), MemberType = typeof(Cli.CommandLineTests))]
    public void Model_Mutated_IsReadOrRefused(string name) => Fuzz(
        Encoding.UTF8.GetBytes(string.Join('\n', File.ReadLines(Make.ModelPath(name)).Select(line => line.Split('#')[0].Trim()))),
        file =>
        {
            Model model = Model.Load(file, "estimator.type=spline");
            Lsmc.Check(model.Problem, model.Options);
        });

    [Theory]
    [InlineData("age,qx\n60,0.01\n61,0.012\n62,0.014\n63,0.02\n")]
    [InlineData("A title\n\n Year Age mx qx lx\n 2000 60 0.01 0.01 1000\n 2001 61 0.01 0.011 990\n 2002 62 0.01 0.012 980\n 2003 63+ 0.5 1 970\n")]
    [InlineData("<XTbML><Table><MetaData><ScalingFactor>0</ScalingFactor></MetaData><Values><Axis><Y t=\"60\">0.01</Y><Y t=\"61\">0.02</Y><Y t=\"62\">0.03</Y></Axis></Values></Table></XTbML>")]
    public void LifeTable_Mutated_IsReadOrRefused(string text) => Fuzz(Encoding.UTF8.GetBytes(text), file => Assert.InRange(
        new LifeTableMortality { File = file, Age = 60, Cohort = text.Contains("Year") ? 1940 : null }.Survival([2])[0], 0, 1));

    [Fact]
    public void Rows_Mutated_AreReadOrRefused()
    {
        Fuzz("id,weight,contract.strike,market.spot\na,1,40,36\n\"b,c\",2.5,44,\n"u8.ToArray(), file => RowsFile.Read(file));

        using var book = new XLWorkbook();
        book.AddWorksheet().Cell(1, 1).InsertData(new object[][] { ["id", "contract.strike"], ["a", 40] });
        book.SaveAs(folder["rows.xlsx"]);
        Fuzz(File.ReadAllBytes(folder["rows.xlsx"]), file => RowsFile.Read(file));
    }

    /// <summary>The checksums are made good again, so that the mutations reach the code behind them.</summary>
    [Theory]
    [MemberData(nameof(Policies.FormatTests.Fixtures), MemberType = typeof(Policies.FormatTests))]
    public void Policy_MutatedAndResealed_IsReadOrRefused(string fixture)
    {
        string source = Repository.At($"tests/DeepLsmc.Tests/Fixtures/{fixture}/policy"), text = File.ReadAllText($"{source}/manifest.json");
        Array.ForEach(Directory.GetFiles(source), file => File.Copy(file, folder[Path.GetFileName(file)]));
        void Load(JsonObject manifest)
        {
            manifest[Manifest.SealKey] = Manifest.Seal(manifest);
            File.WriteAllText(folder[Manifest.FileName], manifest.ToJsonString());
            Policy.Load(folder[""]);
        }

        Fuzz(Encoding.UTF8.GetBytes(JsonNode.Parse(text).ToJsonString()), file =>
        {
            File.Copy(file, folder[Manifest.FileName], overwrite: true);
            Record.Exception(() => Policy.Load(folder[""])).ShouldBeClear();
            JsonObject manifest = null;
            if (Record.Exception(() => Manifest.Seal(manifest = JsonNode.Parse(File.ReadAllText(file)).AsObject())) is null)
                Load(manifest);
        });
        Fuzz(File.ReadAllBytes(Directory.GetFiles(source, "date-0001*").Single()), file =>
        {
            byte[] bytes = File.ReadAllBytes(file);
            JsonObject manifest = JsonNode.Parse(text).AsObject();
            (manifest["rules"][1]["bytes"], manifest["rules"][1]["sha256"]) = (bytes.Length, Manifest.Checksum(bytes));
            File.Copy(file, folder[Manifest.WeightsFile(1, Manifest.Checksum(bytes))], overwrite: true);
            Load(manifest);
        });
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, 12)), start = at, stop = at;
        while (start < bytes.Length && !char.IsAsciiDigit((char)bytes[start]))
            stop = ++start;
        while (stop < bytes.Length && (char)bytes[stop] is (>= '0' and <= '9') or '.')
            stop++;
        byte[] token = Encoding.UTF8.GetBytes(Tokens[random.Next(Tokens.Length)]);
        return random.Next(8) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            4 => [.. bytes[..at], .. token, .. bytes[at..]],
            5 when start < bytes.Length => [.. bytes[..start], (byte)('0' + random.Next(10)), .. bytes[(start + 1)..]],
            _ => [.. bytes[..start], .. token, .. bytes[stop..]],
        };
    }

    private void Fuzz(byte[] good, Action<string> read)
    {
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            // A new name each time, as tables are cached by name.
            string file = folder[$"{good.Length}-{round}"];
            File.WriteAllBytes(file, Mutate(good, new Random(round)));
            refused += Record.Exception(() => read(file)).ShouldBeClear($"Round {round}") ? 1 : 0;
        }

        Assert.True(refused > 0);
    }
}

file static class Outcomes
{
    /// <summary>Returns whether the input was refused.</summary>
    public static bool ShouldBeClear(this Exception error, string where = "")
    {
        Assert.True(error is null or InvalidInputException, $"{where}: {error}");
        return error is not null;
    }
}
