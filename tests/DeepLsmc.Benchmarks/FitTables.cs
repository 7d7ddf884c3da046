using System.Diagnostics;
using System.Text.Json;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Benchmarks;

/// <summary>Fits to the quotes that FIT_QUOTES names, from the heston model that FIT_MODEL names. Both default to ours.</summary>
internal static class FitTables
{
    private const int Rounds = 3;
    private const double DaysPerYear = 365;

    public static Table Heston()
    {
        string path = Environment.GetEnvironmentVariable("FIT_QUOTES") ?? "models/quotes.csv";
        MarketModel model = Environment.GetEnvironmentVariable("FIT_MODEL") is { } file
            ? MarketModel.Load(file)
            : MarketModel.Load("models/put-heston.toml", "market.spot=100", "market.rate=0.03");

        // QuantLib counts whole days, and takes no weights.
        OptionQuote[] quotes = [.. QuoteFile.Read(path, valuationDate: model.ValuationDate)
            .Select(quote => quote with { Maturity = Math.Round(quote.Maturity * DaysPerYear) / DaysPerYear, Weight = 1 })];
        var heston = (Heston)model.Market;
        var table = new Table($"`{Path.GetFileName(path)}`, {quotes.Length} quotes", "Error in points", "Seconds", "CPU seconds");
        void Add(string name, IEnumerable<Run> runs)
        {
            Run median = runs.OrderBy(run => run.CpuSeconds).ElementAt(Rounds / 2);
            table.Add(name, $"{100 * median.Rmse:F4}", $"{median.Seconds:F3}", $"{median.CpuSeconds:F3}");
        }

        Heston bates = heston with { Jumps = new Jumps { Intensity = 1, Mean = -0.1, Volatility = 0.15 } };
        foreach ((string name, Heston market) in ((string, Heston)[])[("Heston", heston), ("With jumps", bates)])
        {
            MarketFit first = MarketFit.Of(market, quotes);
            Add($"{name}: DeepLsmc", Enumerable.Range(0, Rounds).Select(_ => Ours(market, quotes)));
            Add($"{name}: QuantLib", QuantLib(market, first.Quotes));
        }

        return table;
    }

    private static Run Ours(Heston market, OptionQuote[] quotes)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        var fit = MarketFit.Of(market, quotes, new FitOptions { Threads = 1 });
        return new Run(fit.Rmse, fit.Seconds, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private static Run[] QuantLib(Heston market, IReadOnlyList<FittedQuote> quotes)
    {
        double[] Row(FittedQuote each)
        {
            double time = each.Quote.Maturity;
            double rate = market.Rates.ZeroRate(time);
            double yield = rate - (Math.Log(Forward.Of(market, time).Price / market.Spot) / time);
            return [Math.Round(time * DaysPerYear), each.Quote.Strike, each.Quoted, rate, yield];
        }

        double[] jumps = market.Jumps is { } given ? [given.Intensity, given.Mean, given.Volatility] : [];
        double[] start =
            [market.InitialVariance, market.MeanReversion, market.LongRunVariance, market.VolOfVariance, market.Correlation];
        string program = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";
        using var python = Process.Start(new ProcessStartInfo(program, ["tests/DeepLsmc.Benchmarks/quantlib_fit.py"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        });
        var job = new { spot = market.Spot, start = start.Concat(jumps), rounds = Rounds, quotes = quotes.Select(Row) };
        python.StandardInput.Write(JsonSerializer.Serialize(job));
        python.StandardInput.Close();
        Run[] runs = [.. python.StandardOutput.ReadToEnd().Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.Parse(word, null)).Chunk(3).Select(figures => new Run(figures[0], figures[1], figures[2]))];
        return runs.Length == Rounds
            ? runs
            : throw new InvalidOperationException("QuantLib did not run. On Debian: apt-get install quantlib-python.");
    }

    private readonly record struct Run(double Rmse, double Seconds, double CpuSeconds);
}
