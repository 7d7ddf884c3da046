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

    /// <summary>Whether any price is negative, or starts at zero.</summary>
    public bool HasNegativePrices { get; } = Fields.Index().Any(field => !Extras.Contains(field.Item)
        && (Paths[0][field.Index] <= 0 || Paths.Any(path => IsEverNegative(path, field.Index, Fields.Length))));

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

    /// <summary>
    /// What an asset's moves are measured against: its price at time 0, or its mean size at the end if prices have either sign.
    /// </summary>
    public double SizeOf(int asset) => HasNegativePrices
        ? Math.Max(Enumerable.Range(0, Paths.Length).Average(path => Math.Abs(At(path, Times.Length - 1, asset))), 1e-12)
        : At(0, 0, asset);

    private static bool IsEverNegative(float[] path, int field, int fields)
    {
        for (int at = field; at < path.Length; at += fields)
        {
            if (path[at] < 0)
                return true;
        }

        return false;
    }
}
