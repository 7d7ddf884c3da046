using System.Globalization;
using DeepLsmc.Numerics;

namespace DeepLsmc.Batches;

/// <summary>One column of the results. Its cells are numbered from 0, and the total's follows the rows'.</summary>
/// <param name="Name">Unique in the table.</param>
/// <param name="Number">Null unless it holds numbers.</param>
/// <param name="Text">Null unless it holds text. A column of the rows file may have both: its numbers as they were read.</param>
internal sealed record ResultColumn(string Name, Func<int, double?>? Number, Func<int, string>? Text)
{
    /// <summary>Whether it is a column of the rows file, in which a sign may start a number.</summary>
    public bool IsGiven { get; init; }
}

/// <summary>The results of a batch as columns, for any format to write.</summary>
internal sealed class ResultsTable
{
    /// <summary>Every release has written these, in this order.</summary>
    public const string FirstFigures = "value,standard_error,upper_bound,upper_bound_standard_error,status,message";

    private const double LargestExactInteger = 1L << 53;

    private readonly BatchRow[] rows;
    private readonly BatchRow total;
    private readonly List<ResultColumn> columns = [];

    public ResultsTable(RowsFile table, BatchRow[] rows, BatchRow total)
    {
        this.rows = rows;
        this.total = total;
        AddText("id", row => row.Id);
        AddNumber("weight", row => row.Weight);
        AddNumber("value", row => row.Value?.Value);
        AddNumber("standard_error", row => row.Value?.StandardError);
        Add("upper_bound", row => row.UpperBound);
        AddText("status", row => ReferenceEquals(row, total) ? "total" : row.Value is null ? "failed" : "ok");
        AddText("message", row => row.Message);
        AddNumber("discretisation_error", row => row.DiscretisationError);
        Add("lower_bound", row => row.LowerBound);
        AddIfAny("guarantee_cost", row => row.GuaranteeCost);
        AddIfAny("fee_income", row => row.FeeIncome);
        AddIfAny("charge_income", row => row.ChargeIncome);
        AddIfAny("delta", row => row.Greeks?.Delta);
        AddIfAny("gamma", row => row.Greeks?.Gamma);
        AddIfAny("vega", row => row.Greeks?.Vega);
        AddIfAny("rho", row => row.Greeks?.Rho);
        int assets = rows.Max(row => row.Greeks?.Deltas.Count) ?? 0;
        for (int asset = 0; asset < assets; asset++)
            AddByAsset(asset);
        IEnumerable<string> flows = rows.SelectMany(row => row.NamedFlows).Select(flow => flow.Name);
        foreach (string name in flows.Distinct(StringComparer.OrdinalIgnoreCase))
            AddFlow(name);
        InsertGiven(table);
    }

    /// <summary>Of another task's figures. The id and the weight come first.</summary>
    public ResultsTable(RowsFile table, IEnumerable<ResultColumn> figures)
    {
        rows = new BatchRow[table.Rows.Count];
        total = null!;
        columns.AddRange(figures);
        InsertGiven(table);
    }

    public IReadOnlyList<ResultColumn> Columns => columns;

    /// <summary>Without the total.</summary>
    public int RowCount => rows.Length;

    public static double? NumberIn(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    private static bool FitsADouble(string cell) =>
        cell == "" || NumberIn(cell) is > -LargestExactInteger and < LargestExactInteger;

    private BatchRow At(int index) => index < rows.Length ? rows[index] : total;

    private void AddText(string name, Func<BatchRow, string> cell) =>
        columns.Add(new ResultColumn(name, null, index => cell(At(index))));

    private void AddNumber(string name, Func<BatchRow, double?> cell) =>
        columns.Add(new ResultColumn(name, index => cell(At(index)), null));

    private void Add(string name, Func<BatchRow, Estimate?> figure)
    {
        AddNumber(name, row => figure(row)?.Value);
        AddNumber($"{name}_standard_error", row => figure(row)?.StandardError);
    }

    private void AddByAsset(int asset)
    {
        AddIfAny($"delta_{asset + 1}", row => row.Greeks?.Deltas.Cast<Estimate?>().ElementAtOrDefault(asset));
        AddIfAny($"vega_{asset + 1}", row => row.Greeks?.Vegas.Cast<Estimate?>().ElementAtOrDefault(asset));
    }

    private void AddFlow(string name) => Add($"flows.{name}", row =>
        Array.Find(row.NamedFlows, flow => name.Equals(flow.Name, StringComparison.OrdinalIgnoreCase))
            is ({ }, var value) ? value : null);

    private void AddIfAny(string name, Func<BatchRow, Estimate?> figure)
    {
        if (rows.Any(row => figure(row) is not null))
            Add(name, figure);
    }

    /// <summary>
    /// The rows file's keys and carried columns follow the id and the weight. A name that is taken gets a suffix.
    /// </summary>
    private void InsertGiven(RowsFile table)
    {
        int place = 2;
        void Insert(string name, Func<Row, string> cell, bool mayBeNumbers)
        {
            while (columns.Exists(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                name += "_given";
            string Text(int index) => index < rows.Length ? cell(table.Rows[index]) : "";
            bool numbers = mayBeNumbers && table.Rows.Select(cell).All(FitsADouble);
            Func<int, double?>? number = numbers ? index => NumberIn(Text(index)) : null;
            columns.Insert(place++, new ResultColumn(name, number, Text) { IsGiven = true });
        }

        foreach ((int column, string key) in table.Keys.Index())
            Insert(table.OwnNames.ElementAtOrDefault(column) ?? key, row => row.Values[column], mayBeNumbers: true);
        foreach ((int column, string name) in table.CarriedNames.Index())
            Insert(name, row => row.Carried[column], mayBeNumbers: false);
    }
}
