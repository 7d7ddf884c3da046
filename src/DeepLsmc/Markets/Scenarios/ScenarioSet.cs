namespace DeepLsmc.Markets.Scenarios;

/// <summary>The content of a scenario file.</summary>
/// <param name="Times">In years, increasing from 0.</param>
/// <param name="Fields">The prices, and then any of <see cref="Extras"/>.</param>
/// <param name="Paths">Shape [path][time, field].</param>
internal sealed record ScenarioSet(double[] Times, string[] Fields, float[][] Paths)
{
    public const string Discount = "discount", Variance = "variance", ShortRate = "short_rate";

    public static readonly string[] Extras = [Discount, Variance, ShortRate];

    public int Assets { get; } = Fields.Count(field => !Extras.Contains(field));

    /// <summary>Null unless the file is a workbook.</summary>
    public required string? Sheet { get; init; }

    /// <summary>In a few words.</summary>
    public required string Layout { get; init; }

    /// <summary>What the file's own times were taken to count.</summary>
    public required TimeUnit Unit { get; init; }

    /// <summary>Whether they are whole numbers that were taken for years, though nothing said so.</summary>
    public required bool UnitIsDoubtful { get; init; }

    /// <summary>The fields of so many assets.</summary>
    public static IEnumerable<string> Prices(int assets) =>
        Enumerable.Range(1, assets).Select(asset => asset == 1 ? "price" : $"price_{asset}");

    /// <summary>The index of the time that is nearest to a date.</summary>
    public int Nearest(double date) => Enumerable.Range(0, Times.Length).MinBy(time => Math.Abs(Times[time] - date));

    /// <summary>−1 if the file has no such column.</summary>
    public int FieldOf(string name) => Array.IndexOf(Fields, name);

    public float At(int path, int time, int field) => Paths[path][(time * Fields.Length) + field];
}
