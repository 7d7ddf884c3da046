using System.Globalization;
using MathNet.Numerics;

namespace DeepLsmc.Tests.Support;

/// <summary>A formula as a tree.</summary>
/// <param name="Form">Its text, with {0}, {1} and so on for its parts.</param>
/// <param name="Parts">None for a name or a number.</param>
internal sealed record Tree(string Form, params Tree[] Parts)
{
    public static implicit operator Tree(string leaf) => new(leaf);

    public override string ToString() => string.Format(CultureInfo.InvariantCulture, Form, [.. Parts]);
}

/// <summary>The formula language on one path, as the manual gives it. It shares no code with the library.</summary>
internal sealed class ScalarInterpreter
{
    public static readonly Dictionary<string, Func<Rounded[], Rounded>> EntryByEntry = new()
    {
        ["({0} + {1})"] = x => x[0] + x[1],
        ["({0} - {1})"] = x => x[0] - x[1],
        ["({0} * {1})"] = x => x[0] * x[1],
        ["({0} / {1})"] = x => x[0] / x[1],
        ["({0} % {1})"] = x => x[0] - (x[1] * (x[0] / x[1]).Map(Math.Floor)),
        ["({0} ^ {1})"] = x => Approximate(x[0].With(x[1], (a, b) => double.IsNaN(a + b) ? double.NaN : Math.Pow(a, b))),
        ["({0} < {1})"] = x => Test(x, (a, b) => a < b),
        ["({0} <= {1})"] = x => Test(x, (a, b) => a <= b),
        ["({0} > {1})"] = x => Test(x, (a, b) => a > b),
        ["({0} >= {1})"] = x => Test(x, (a, b) => a >= b),
        ["({0} == {1})"] = x => Test(x, (a, b) => a == b),
        ["({0} != {1})"] = x => Test(x, (a, b) => a != b),
        ["({0} and {1})"] = x => x[0].With(x[1], (a, b) => a == 0 || b == 0 ? 0 : double.IsNaN(a + b) ? double.NaN : 1),
        ["({0} or {1})"] = x => x[0].With(x[1], (a, b) => Math.Abs(a) > 0 || Math.Abs(b) > 0 ? 1 : a + b),
        ["(not {0})"] = x => Test([x[0], 0], (a, b) => a == b),
        ["(-{0})"] = x => 0 - x[0],
        ["abs({0})"] = x => x[0].Map(Math.Abs),
        ["exp({0})"] = x => x[0].Value < -60 ? Rounded.Unknown : Approximate(x[0].Map(Math.Exp)),
        ["log({0})"] = x => Approximate(x[0].Map(Math.Log)),
        ["sqrt({0})"] = x => x[0].Map(Math.Sqrt),
        ["floor({0})"] = x => x[0].Map(Math.Floor),
        ["ceil({0})"] = x => x[0].Map(Math.Ceiling),
        ["round({0})"] = x => x[0].Map(a => Math.Round(a, MidpointRounding.AwayFromZero)),
        ["plus({0})"] = x => x[0].With(0, Math.Max),
        ["ncdf({0})"] = x => x[0].Map(a => SpecialFunctions.Erfc(-a / Math.Sqrt(2)) / 2).Blurred(1),
        ["clip({0}, {1}, {2})"] = x => x[0].With(x[1], Math.Max).With(x[2], Math.Min),
        ["if({0}, {1}, {2})"] = x => Pick(Test([x[0], 0], (a, b) => a == b) + 1, [x[1], x[2]]),
    };

    // What each recent was given, by date.
    private readonly Dictionary<Tree, Dictionary<int, Rounded>> windows = new(ReferenceEqualityComparer.Instance);

    /// <summary>A matrix has three columns, and is given row by row.</summary>
    public Dictionary<string, Rounded[]> Names { get; } = [];

    public int Date { get; set; }

    public Rounded[] Evaluate(Tree tree)
    {
        if (tree.Parts is [])
            return Names.TryGetValue(tree.Form, out Rounded[] named) ? named : [Literal(tree.Form)];
        Rounded[][] parts = [.. tree.Parts.Select(Evaluate)];
        if (EntryByEntry.TryGetValue(tree.Form, out Func<Rounded[], Rounded> function))
            return Each(parts.Max(part => part.Length), entry => function([.. parts.Select(part => part[entry % part.Length])]));
        Rounded[] all = [.. parts.SelectMany(part => part)];
        return tree.Form switch
        {
            "min({0}, {1})" => [all.Aggregate((a, b) => a.With(b, Math.Min))],
            "max({0}, {1})" => [all.Aggregate((a, b) => a.With(b, Math.Max))],
            "sum({0})" => [Sum(all)],
            "mean({0}, {1})" => [Sum(all) / all.Length],
            "[{0}, {1}, {2}]" or "[{0}, {1}]" => all,
            "{0}[2]" => [all[1]],
            "{0}[2:3]" => all[1..3],
            "{0}[{1}]" => [Pick(parts[1][0], parts[0])],
            "M[{0}]" => Each(3, column => Pick(all[0], Each(3, row => Names["M"][(3 * row) + column]))),
            "(M @ {0})" => Each(3, row => Sum(Each(3, column => Names["M"][(3 * row) + column] * all[column]))),
            "({0} @ M)" => Each(3, column => Sum(Each(3, row => all[row] * Names["M"][(3 * row) + column]))),
            "interpolate({0}, [-1, 1, 2], {1})" => [Interpolate(all[0], parts[1])],
            "recent(3, {0})" => Recent(tree, all[0]),
            _ => throw new ArgumentException(tree.Form),
        };
    }

    private static Rounded Literal(string text) =>
        double.Parse(text.Trim('(', ')', '%'), CultureInfo.InvariantCulture) / (text.Contains('%') ? 100 : 1);

    private static Rounded[] Each(int count, Func<int, Rounded> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    private static Rounded Sum(Rounded[] entries) => entries.Aggregate((a, b) => a + b);

    private static Rounded Approximate(Rounded result) => result.Blurred(result.Value);

    private static Rounded Test(Rounded[] x, Func<double, double, bool> holds) =>
        x[0].With(x[1], (a, b) => double.IsNaN(a + b) ? double.NaN : holds(a, b) ? 1 : 0);

    private static Rounded Pick(Rounded index, Rounded[] list) => index.Error > 0 ? Rounded.Unknown
        : index.Value >= 1 && double.IsInteger(index.Value) ? list[(int)Math.Min(index.Value, list.Length) - 1]
        : double.NaN;

    private static Rounded Interpolate(Rounded x, Rounded[] ys)
    {
        Rounded first = x.Map(at => Math.Clamp((1 - at) / 2, 0, 1));
        Rounded last = x.Map(at => Math.Clamp(at - 1, 0, 1));
        Rounded mixed = (first * ys[0]) + ((1 - first - last) * ys[1]) + (last * ys[2]);
        return mixed.Blurred(ys.Sum(y => Math.Abs(y.Value) + y.Error));
    }

    private Rounded[] Recent(Tree call, Rounded today)
    {
        windows.TryAdd(call, []);
        windows[call][Date] = today;
        return Each(3, entry => windows[call].GetValueOrDefault(Date - 2 + entry));
    }
}
