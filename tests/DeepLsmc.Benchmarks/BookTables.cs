using System.Diagnostics;
using DeepLsmc.Batches;
using static System.FormattableString;

namespace DeepLsmc.Benchmarks;

internal static class BookTables
{
    public const string ChildWord = "measure-book";

    private const string Plain = "plain";
    private const string Greeks = "greeks";
    private const string Dynamic = "dynamic";
    private const string Multiplier = "contract.lapse.multiplier='min(1, max(0.5, 1 - 1.25 * (base / fund - 1.1)))'";

    private const string Keys =
        "id,mortality.age,contract.guarantee,contract.fund,contract.elapsed,contract.maturity,contract.fee,"
        + "contract.maturity_benefit.roll_up,contract.death_benefit.roll_up,"
        + "contract.maturity_benefit.ratchet_years,contract.death_benefit.ratchet_years";

    private static readonly string[] Figures = ["CPU seconds", "Peak memory, MB", "Largest error of a row", "The total's"];

    public static Table Sizes()
    {
        var table = new Table(["Rows", "With", "Seconds", .. Figures]);
        (int Rows, string Kind, string Label)[] books =
            [(10_000, Plain, ""), (100_000, Plain, ""), (10_000, Greeks, "`--greeks`"), (100_000, Dynamic, "A lapse multiplier")];
        foreach ((int rows, string kind, string label) in books)
            table.Add([$"{rows:N0}", label, .. InChild(rows, kind)]);
        return table;
    }

    /// <summary>It takes minutes, and may share the machine, so only its processor time counts.</summary>
    public static Table Million()
    {
        var table = new Table(["Rows", .. Figures]);
        table.Add(["1,000,000", .. InChild(1_000_000, Plain)[1..]]);
        return table;
    }

    /// <param name="words">The folder with the rows, and the kind of run.</param>
    public static void Measure(string[] words)
    {
        string model = Path.Combine(words[0], "model.toml");
        string shipped = File.ReadAllText("models/book.toml");
        IEnumerable<string> lines = shipped[..shipped.LastIndexOf("[columns]", StringComparison.Ordinal)].Split('\n');
        File.WriteAllLines(
            model, lines.Where(line => words[1] == Dynamic || !line.StartsWith("lapse", StringComparison.Ordinal)));
        File.Copy("models/life-table.csv", Path.Combine(words[0], "life-table.csv"));
        var options = new BatchOptions
        {
            Greeks = words[1] == Greeks,
            Overrides = words[1] == Dynamic ? [Multiplier] : [],
        };

        BatchResult result = Batch.Run(model, Path.Combine(words[0], "rows.csv"), Path.Combine(words[0], "out"), options);

        using var self = Process.GetCurrentProcess();
        double largest = result.Rows.Max(row => row.Value.Value.StandardError / row.Value.Value.Value);
        Console.Write($"{result.Seconds:F1} {self.TotalProcessorTime.TotalSeconds:F0} {self.PeakWorkingSet64 / 1e6:N0} ");
        Console.Write($"{largest:0.00%} {result.Total.Value.StandardError / result.Total.Value.Value:0.000%}");
    }

    /// <summary>Each book runs in a process of its own, for its peak memory.</summary>
    private static string[] InChild(int rows, string kind)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("deeplsmc-book-");
        File.WriteAllLines(Path.Combine(folder.FullName, "rows.csv"), MadeUp(rows));
        string[] words = [typeof(BookTables).Assembly.Location, ChildWord, folder.FullName, kind];
        using Process child = Process.Start(new ProcessStartInfo("dotnet", words) { RedirectStandardOutput = true });
        string figures = child.StandardOutput.ReadToEnd();
        folder.Delete(recursive: true);
        return figures.Split(' ');
    }

    /// <summary>Terms of 15 to 30 years, up to 12 of them gone. A third roll up, and a third ratchet every year.</summary>
    private static IEnumerable<string> MadeUp(int rows)
    {
        var random = new Random(1);
        yield return Keys;
        for (int row = 1; row <= rows; row++)
        {
            int guarantee = 1000 * random.Next(50, 500);
            double fund = guarantee * (0.6 + random.NextDouble());
            double elapsed = random.Next(144) / 12.0;
            string riders = ((string[])["0,0,0,0", "0.02,0.02,0,0", "0,0,1,1"])[random.Next(3)];
            yield return Invariant($"P{row},{random.Next(50, 80)},{guarantee},{fund:F2},{elapsed:G10},")
                + Invariant($"{random.Next(15, 31) - elapsed:G10},{random.Next(2, 5) / 200.0},{riders}");
        }
    }
}
