namespace DeepLsmc.Markets.Scenarios;

/// <summary>The content of a scenario file.</summary>
/// <param name="Times">Increasing, from 0.</param>
/// <param name="Fields">The prices, and then any of <see cref="Extras"/>.</param>
/// <param name="Paths">Shape [path][time, field].</param>
internal sealed record ScenarioSet(double[] Times, string[] Fields, float[][] Paths)
{
    public const string Discount = "discount", Variance = "variance", ShortRate = "short_rate";

    public static readonly string[] Extras = [Discount, Variance, ShortRate];

    public int Assets { get; } = Fields.Count(field => !Extras.Contains(field));

    /// <summary>−1 if the file has no such column.</summary>
    public int FieldOf(string name) => Array.IndexOf(Fields, name);

    public float At(int path, int time, int field) => Paths[path][(time * Fields.Length) + field];
}
