using System.Text.Json;
using DeepLsmc.Mortality.Tables;
using static System.FormattableString;

namespace DeepLsmc.Mortality.Scales;

/// <summary>Turns a table's figures into yearly rates of improvement, and checks that they are plausible.</summary>
internal sealed class ScaleFigures(string file, RawTable table, MortalityImprovement keys)
{
    // Published scales lie around 1% a year, and reach about 10% in single cells.
    private const double LargestTypical = 0.05;
    private const double LargestUsual = 0.25;
    private const double LeastPeak = 0.001;

    // From middle age on, death rates grow by about 10% with each year of age.
    private const int MiddleAge = 40;
    private const int FewestRisingAges = 4;
    private const double LeastGrowth = 0.05;
    private const double OldAgeRate = 0.15;

    private const string Section = Projection.Section;
    private const string Quantities = "In a year, a figure s multiplies a death rate by 1 - s if the quantity is rate, "
        + "by 1 + s if change, by s if factor, by exp(-s) if trend, and by exp(s) if log-change. "
        + "A cumulative-factor is the product of the yearly ones.";

    private readonly double per = keys.Per ?? table.Label.Per;
    private readonly int firstIndex = table.Entries.Keys.Min(entry => entry.Index);

    /// <summary>What the figures were taken for.</summary>
    public string Words =>
        (keys.Quantity is { } stated ? $"{JsonNamingPolicy.KebabCaseLower.ConvertName($"{stated}")}, " : "")
        + (!HasPlain && table.Entries.Values.Any(entry => entry.OwnUnit) ? "as each cell shows" : TableUnit.PerWords(per));

    private bool HasPlain => table.Entries.Values.Any(IsPlain);

    private bool Worsens => table.Entries.Keys.Select(RateAt).Sum(rate => rate < 0 ? 1 : rate > 0 ? -1 : 0) > 0;

    public static InvalidInputException LifeTable(string file, string reason) =>
        new($"{Section}.file", $"must be a scale of improvement, but {file} is a life table: {reason}.");

    /// <summary>The share by which an entry lowers a death rate in its year; NaN if a figure is missing.</summary>
    public double RateAt((int Age, int Index) at) => keys.Quantity switch
    {
        ScaleQuantity.Change => -Figure(at),
        ScaleQuantity.Factor => 1 - Figure(at),
        ScaleQuantity.CumulativeFactor => 1 - (Figure(at) / (at.Index == firstIndex ? 1 : Figure((at.Age, at.Index - 1)))),
        ScaleQuantity.Trend => 1 - Math.Exp(-Figure(at)),
        ScaleQuantity.LogChange => 1 - Math.Exp(Figure(at)),
        _ => Figure(at),
    };

    /// <exception cref="InvalidInputException">The figures are death rates, or are implausible as they were read.</exception>
    public void Check()
    {
        if (RiseAsDeathRates())
            throw LifeTable(file, "its figures grow with age as death rates do. If it is a scale, write Improvement above them");
        if (keys.Quantity == ScaleQuantity.CumulativeFactor && table.Label.Axis == TableAxis.None)
            throw new InvalidInputException($"{Section}.quantity", $"cannot be cumulative-factor: {file} is not by year.");
        (TableEntry Entry, double Size)[] sizes =
        [
            .. table.Entries.Select(entry => (Entry: entry.Value, Size: Math.Abs(RateAt(entry.Key))))
                .Where(cell => cell.Size > 0).OrderBy(cell => cell.Size),
        ];
        if (sizes is not [.., var peak])
            return;
        (TableEntry middle, double typical) = sizes[sizes.Length / 2];
        bool unitIsOpen = keys.Per is null && IsPlain(peak.Entry);
        bool likeFactors = keys.Quantity is null && typical > 0.5 && peak.Size < 1 + LargestUsual;
        if (typical > LargestUsual && (likeFactors || !unitIsOpen))
        {
            throw NeedsQuantity(Invariant($"the figure at {middle.Place} would move mortality by {100 * typical:G4}% a year. ")
                + $"A factor such as 0.985 is no rate. If the figures are in percent, set {Section}.per to 100.");
        }

        string? doubt = typical > LargestTypical || peak.Size > LargestUsual ? "far more"
            : per > 1 && peak.Size <= LeastPeak ? "far less"
            : null;
        if (unitIsOpen && doubt is not null)
        {
            throw new InvalidInputException(
                $"{Section}.per",
                Invariant($"is needed: read {TableUnit.PerWords(per)}, the figure {peak.Entry.Figure} at {peak.Entry.Place} ")
                + Invariant($"is {100 * peak.Size:G4}% a year, {doubt} than mortality improves by. ")
                + $"Set it to 1 for decimals or 100 for percent. {Section}.quantity says what the figures are.");
        }

        if (keys.Quantity is null && Worsens)
            throw NeedsQuantity($"most figures in {file} are negative, so that as rates they would raise mortality.");
        if (keys.Quantity is null && ScaleWords.TrendIn($"{table.Label.Title} {table.Label.Heading}") is { } word)
            throw NeedsQuantity($"{file} says \"{word}\", so its figures may be exponents.");
    }

    /// <summary>Null unless the unit was assumed, or a quantity other than rates makes mortality worse.</summary>
    public string? Notice() =>
        keys.Quantity is not (null or ScaleQuantity.Rate) && Worsens
            ? $"As {Section}.quantity reads them, most figures in {file} raise mortality. {Quantities}"
        : keys.Per is null && table.Label is { Per: 1, IsOfSociety: false } && HasPlain
            ? $"{file} does not state its unit. Its figures were read as decimals. "
                + $"Set {Section}.per to 1 to confirm that, or to 100 for percent."
        : null;

    /// <summary>Whether the figure depends on the unit.</summary>
    private static bool IsPlain(TableEntry entry) => entry is { OwnUnit: false, Figure: < 0 or > 0 };

    private InvalidInputException NeedsQuantity(string reason) =>
        new($"{Section}.quantity", $"{(keys.Quantity is null ? "is needed" : "does not fit")}: {reason} {Quantities}");

    private double Figure((int Age, int Index) at) =>
        table.Entries.TryGetValue(at, out TableEntry entry) ? entry.Decimal(per) : double.NaN;

    /// <summary>Where the file speaks of improvement, only death rates of old age outweigh its word.</summary>
    private bool RiseAsDeathRates()
    {
        bool Rises((int Age, double Rate)[] run) => run.Length >= FewestRisingAges
            && run.All(entry => entry.Rate > 0)
            && run.Zip(run.Skip(1)).Count(pair => pair.Second.Rate > pair.First.Rate) >= 0.7 * (run.Length - 1)
            && Math.Log(run[^1].Rate / run[0].Rate) >= LeastGrowth * (run[^1].Age - run[0].Age)
            && (!table.Label.NamesScale || run[^1].Rate > OldAgeRate);
        bool[] runs =
        [
            .. table.Entries.Where(entry => entry.Key.Age >= MiddleAge && !double.IsNaN(entry.Value.Figure))
                .GroupBy(entry => entry.Key.Index, entry => (entry.Key.Age, entry.Value.Decimal(per)))
                .Select(run => Rises([.. run.Order()])),
        ];
        return 2 * runs.Count(rises => rises) > runs.Length;
    }
}
