using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>Each scenario's state at the horizon, and its loss by the fitted value: a table with a row per scenario.</summary>
public sealed class ScenarioLosses
{
    internal const string Discount = "discount";
    internal const string Value = "value";
    internal const string Paid = "paid";
    internal const string FundGain = "fund_gain";
    internal const string Outside = "outside_fit";
    internal const string Loss = "loss";

    private readonly OrderedDictionary<string, double[]> columns = [];
    private readonly int assets;

    /// <param name="count">The scenarios.</param>
    /// <param name="market">Names the prices.</param>
    /// <param name="states">Names of the rest of the state. One that is taken gets a prefix.</param>
    /// <param name="splitsPaid">Whether what was paid has a column of its own, and is no part of the value.</param>
    internal ScenarioLosses(int count, MarketSimulator market, IEnumerable<string> states, bool splitsPaid = true)
    {
        Count = count;
        assets = market.HasAssets ? market.Prices.Count : 0;
        string[] amounts = [Discount, Value, Paid, FundGain, Outside, Loss];
        foreach (string name in market.HasAssets ? ScenarioSet.Prices(assets) : [ScenarioSet.ShortRate])
            columns[name] = new double[count];
        FirstState = columns.Count;
        foreach (string state in states)
        {
            string name = state;
            while (columns.ContainsKey(name) || amounts.Append(LossFile.Scenario).Contains(name))
                name = $"state_{name}";
            columns[name] = new double[count];
        }

        foreach (string name in amounts.Where(name => splitsPaid || name != Paid))
            columns[name] = new double[count];
    }

    /// <summary>The number of scenarios.</summary>
    public int Count { get; }

    /// <summary>
    /// The prices and the rest of the state; then discount, value, paid, fund_gain, outside_fit and loss. The amounts are
    /// discounted to today. A book's value includes what was paid.
    /// </summary>
    public IReadOnlyList<string> Columns => columns.Keys;

    /// <summary>By scenario, without the corrections of the tail check.</summary>
    public IReadOnlyList<double> Losses => columns[Loss];

    /// <summary>The column of the first state after the prices.</summary>
    internal int FirstState { get; }

    /// <summary>One of <see cref="Columns"/>, by scenario.</summary>
    /// <exception cref="InvalidInputException">There is no such column.</exception>
    public IReadOnlyList<double> this[string column] => columns.GetValueOrDefault(column)
        ?? throw new InvalidInputException(nameof(column), $"must be one of {string.Join(", ", Columns)}.");

    /// <summary>Checks that <see cref="Save"/> could write there. Call it before long work.</summary>
    /// <exception cref="InvalidInputException">
    /// It is no .csv or .parquet file, cannot be written, or holds something else.
    /// </exception>
    public static void CheckDestination(string file) => LossFile.CheckDestination(file);

    /// <summary>Writes the table as CSV or Parquet, with the scenarios numbered from 1.</summary>
    /// <exception cref="InvalidInputException">As <see cref="CheckDestination"/>.</exception>
    public void Save(string file) => LossFile.Write(file, columns);

    internal double[] Column(string name) => columns[name];

    /// <summary>The scenarios of a block in one column. The last block of a file may be short.</summary>
    private Span<double> Block(string column, int block) =>
        columns[column].AsSpan(block * Rows.Width, Math.Min(Rows.Width, Count - (block * Rows.Width)));

    internal void Write<T>(string column, int block, ReadOnlySpan<T> row)
        where T : INumberBase<T> =>
        TensorPrimitives.ConvertChecked(row[..Block(column, block).Length], Block(column, block));

    internal void WriteMarket(int block, MarketSimulator market)
    {
        for (int column = 0; column < FirstState; column++)
            Write(Columns[column], block, assets > 0 ? market.Prices[column] : market.KnownShortRate[0]);
        Write(Discount, block, market.Discount);
    }

    /// <summary>Adds so many of a contract to a book.</summary>
    internal void Add(ScenarioLosses contract, double weight)
    {
        foreach ((string own, string total) in ((string, string)[])[(Value, Value), (Paid, Value), (FundGain, FundGain)])
            TensorPrimitives.MultiplyAdd(contract.columns[own], weight, columns[total], columns[total]);
        TensorPrimitives.Max<double>(contract.columns[Outside], columns[Outside], columns[Outside]);
    }

    /// <summary>The scenarios in which a contract runs on from a state that its fit did not cover.</summary>
    internal int[] FindOutside() => [.. columns[Outside].Index().Where(flag => flag.Item > 0).Select(flag => flag.Index)];

    /// <summary>
    /// Works out the losses, once the other columns are filled. Less the gain on the fund in force, the change in the holder's
    /// value is that in the insurer's claims less its income.
    /// </summary>
    internal double[] Settle(Position position, double today)
    {
        double[] losses = columns[Loss];
        double[] values = columns[Value];
        double[] paid = columns.GetValueOrDefault(Paid) ?? new double[Count];
        double[] gains = columns[FundGain];
        for (int scenario = 0; scenario < Count; scenario++)
            losses[scenario] = SignOf(position) * (values[scenario] + paid[scenario] - gains[scenario] - today);
        return losses;
    }

    internal static double SignOf(Position position) => position == Position.Short ? 1 : -1;
}
