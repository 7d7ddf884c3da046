using DeepLsmc.ModelFiles;
using static System.FormattableString;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// One seeded draw of a model, written as the <c>--set</c> flags that reproduce it. <c>SWEEP_ROUNDS</c> is the number of draws of
/// each kind, and <c>SWEEP_SEED</c> changes them all.
/// </summary>
internal sealed class Sweep(string kind, int round)
{
    private const int OuterPaths = 64;
    private const double ExtremeShare = 0.3;

    private static readonly int Seed = Setting("SWEEP_SEED", 1);

    // A string's own hash code changes from run to run.
    private readonly Random random = new(Invariant($"{Seed} {kind} {round}").Aggregate(0, (hash, c) => (hash * 1_000_003) + c));
    private readonly OrderedDictionary<string, OrderedDictionary<string, string>> sections = [];

    /// <summary>One round in eight, from the fourth on, leaves the numbers of paths at their defaults.</summary>
    public bool DefaultPaths => round % 8 == 3;

    /// <summary>Whether the draw sets few steps or dates, so that the product may not refine them.</summary>
    public bool Coarse { get; set; }

    /// <summary>The standard deviation of the log price at maturity, roughly.</summary>
    public double Deviation { get; set; }

    private IEnumerable<string> Overrides => sections.Select(section =>
        $"{section.Key}={{{string.Join(", ", section.Value.Select(entry => $"{entry.Key}={entry.Value}"))}}}");

    public static TheoryData<string, int> Cases(IEnumerable<string> kinds, int rounds) =>
        [.. kinds.SelectMany(name => Enumerable.Range(0, Setting("SWEEP_ROUNDS", rounds)).Select(index => (name, index)))];

    public bool Chance(double probability) => random.NextDouble() < probability;

    public T OneOf<T>(params T[] choices) => choices[random.Next(choices.Length)];

    public double Between(double low, double high) => Math.Round(double.Lerp(low, high, random.NextDouble()), 4);

    /// <summary>Mostly a number in the ordinary range, and otherwise one of the extremes.</summary>
    public double Usually(double low, double high, params double[] extremes) =>
        Chance(ExtremeShare) ? OneOf(extremes) : Between(low, high);

    public double Currency() => OneOf(0.01, 1, 100, 100, 1e4, 1e6);

    public double Rate() => Usually(0.01, 0.08, -0.02, 0, 0.2);

    public double Yield() => Chance(0.5) ? 0 : Usually(0.005, 0.05, -0.01, 0.15);

    public void Set(string section, params (string Key, object Value)[] entries)
    {
        sections.TryAdd(section, []);
        foreach ((string key, object value) in entries)
            sections[section][key] = Toml(value);
    }

    /// <summary>Draws the simulation's seed, and reads the model.</summary>
    public Model Load(int trainingPaths, int testPaths)
    {
        Set("simulation", ("seed", random.Next(1, 1_000_000)));
        if (!DefaultPaths)
            Set("simulation", ("training_paths", trainingPaths), ("test_paths", testPaths), ("outer_paths", OuterPaths));
        return Model.Load(Make.ModelPath("put"), Overrides);
    }

    public string Command(string verb) =>
        $"deeplsmc {verb} models/put.toml {string.Join(' ', Overrides.Select(assignment => $"--set '{assignment}'"))}";

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, null) : usual;

    private static string Toml(object value) => value switch
    {
        string text => $"\"{text}\"",
        bool flag => flag ? "true" : "false",
        double number => Invariant($"{number:G7}"),
        double[] list => $"[{string.Join(", ", list.Select(item => Toml(item)))}]",
        (double Time, double Amount)[] dividends =>
            $"[{string.Join(", ", dividends.Select(paid => $"{{time={Toml(paid.Time)}, amount={Toml(paid.Amount)}}}"))}]",
        _ => Invariant($"{value}"),
    };
}
