using System.Globalization;
using DeepLsmc.Files;
using DeepLsmc.Numerics;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Writes a market's paths with a row per path and date, one block in memory at a time.</summary>
internal sealed class ScenarioWriter
{
    private readonly MarketSimulator simulator;
    private readonly IReadOnlyList<double> dates;
    private readonly string[] fields;

    // Shape [field][path, date].
    private readonly float[][] figures;

    public ScenarioWriter(Market market, TimeGrid grid)
    {
        (simulator, dates) = (market.CreateSimulator(grid), grid.Dates);
        fields = Fields(simulator.Prices.Count, simulator.Variance.Count > 0, simulator.ShortRate.Count > 0);
        figures = [.. fields.Select(_ => new float[Rows.Width * dates.Count])];
    }

    /// <summary>The headings after the path and the time.</summary>
    public static string[] Fields(int assets, bool variance, bool shortRate) =>
    [
        .. ScenarioSet.Prices(assets),
        ScenarioSet.Discount,
        .. Enumerable.Repeat(ScenarioSet.Variance, variance ? 1 : 0),
        .. Enumerable.Repeat(ScenarioSet.ShortRate, shortRate ? 1 : 0),
    ];

    public static DataField[] Schema(string[] fields) =>
        [new DataField<int>("path"), new DataField<double>("time"), .. fields.Select(field => new DataField<float>(field))];

    /// <summary>Whatever changes here, <see cref="SimulatedFile"/> must still know the old form and the new.</summary>
    /// <param name="path">Parquet if it ends in .parquet, and CSV otherwise.</param>
    /// <param name="draws">One for each block.</param>
    public void Write(string path, IEnumerable<Draw> draws)
    {
        Destination.Check(path, "file of paths that DeepLsmc simulated", SimulatedFile.Is);
        WholeFile.Guard(path, () => WholeFile.Write(path, stream =>
        {
            if (path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase))
                ParquetSheet.Wait(() => WriteParquet(stream, draws));
            else
                WriteText(stream, draws);
        }));
    }

    private void WriteText(Stream stream, IEnumerable<Draw> draws)
    {
        using var text = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        string[] times = [.. dates.Select(time => time.ToString("0.#########", CultureInfo.InvariantCulture))];
        Span<char> digits = stackalloc char[32];
        text.Write($"path,time,{string.Join(',', fields)}");
        foreach (Draw draw in draws)
        {
            Simulate(draw);
            for (int row = 0; row < figures[0].Length; row++)
            {
                text.Write($"\n{(draw.Block * Rows.Width) + (row / times.Length) + 1},{times[row % times.Length]}");
                foreach (float[] column in figures)
                {
                    digits[0] = ',';
                    column[row].TryFormat(digits[1..], out int length, provider: CultureInfo.InvariantCulture);
                    text.Write(digits[..(1 + length)]);
                }
            }
        }

        text.Write('\n');
    }

    private async Task<bool> WriteParquet(Stream stream, IEnumerable<Draw> draws)
    {
        DataField[] schema = Schema(fields);
        double[] times = [.. Enumerable.Repeat(dates, Rows.Width).SelectMany(all => all)];
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(schema), stream);
        foreach (Draw draw in draws)
        {
            Simulate(draw);
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            await group.WriteAsync<int>(schema[0], times.Select((_, row) => (draw.Block * Rows.Width) + (row / dates.Count) + 1).ToArray());
            await group.WriteAsync<double>(schema[1], times);
            for (int field = 0; field < fields.Length; field++)
                await group.WriteAsync<float>(schema[2 + field], figures[field]);
        }

        return true;
    }

    private void Simulate(Draw draw)
    {
        simulator.Start(draw);
        for (int date = 0, assets = simulator.Prices.Count; date < dates.Count; date++)
        {
            if (date > 0)
                simulator.Advance(date);
            for (int field = 0; field < fields.Length; field++)
            {
                Span<float> row = field < assets ? simulator.Prices[field] : field == assets ? simulator.Discount
                    : fields[field] == ScenarioSet.Variance ? simulator.Variance[0] : simulator.ShortRate[0];
                for (int path = 0; path < row.Length; path++)
                    figures[field][(path * dates.Count) + date] = float.IsFinite(row[path]) ? row[path] : throw new NumericalException($"On date {date}, the {fields[field]} is not finite.");
            }
        }
    }
}
