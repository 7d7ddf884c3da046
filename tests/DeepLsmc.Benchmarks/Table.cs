using System.Text.RegularExpressions;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Benchmarks;

/// <summary>A Markdown table. In the docs it stands between a comment that names it and one that says "end".</summary>
internal sealed class Table(params string[] header)
{
    private readonly List<string[]> rows = [header, [.. header.Select(_ => "---")]];

    public static Model Load(string name, params string[] overrides) => Model.Load($"models/{name}.toml", overrides);

    public static PriceResult Price(string name, params string[] overrides) => Price(Load(name, overrides));

    public static PriceResult Price(Model model) => Lsmc.Price(model.Problem, model.Options);

    public static FeeResult Fee(string name, params string[] overrides)
    {
        Model model = Load(name, overrides);
        return Lsmc.FairFee(model.Problem, model.Options);
    }

    /// <summary>The value, with its standard error in brackets in units of the last digit.</summary>
    public static string Show(ValuationResult result, int digits, double unit = 1) => Show(new Estimate(result.Value, result.StandardError), digits, unit);

    public static string Show(Estimate? estimate, int digits, double unit = 1) => estimate is var (value, error)
        ? $"{(value / unit).ToString($"F{digits}", null)} ({Math.Ceiling(error / unit * Math.Pow(10, digits))})"
        : "none";

    public void Add(params object[] cells)
    {
        rows.Add([.. cells.Select(cell => $"{cell}")]);
        Console.WriteLine(string.Join(" | ", rows[^1]));
    }

    public void Publish(string name)
    {
        var place = new Regex($"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", RegexOptions.Singleline);
        string page = Directory.GetFiles("docs", "*.md").Single(file => place.IsMatch(File.ReadAllText(file)));
        File.WriteAllText(page, place.Replace(File.ReadAllText(page), _ => string.Concat(rows.Select(row => $"| {string.Join(" | ", row)} |\n"))));
    }
}
