using System.Text.Json.Serialization;
using DeepLsmc.Files;
using DeepLsmc.Markets.Tables;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// A curve as EIOPA, the ECB or the US Treasury publishes it, or any table with maturities down or across. Between and beyond
/// the maturities it runs as a <see cref="ZeroCurve"/> does. Where more than one reading fits, the other properties choose.
/// </summary>
public sealed record CurveFile : YieldCurve
{
    private readonly CurveChoice choice = new();

    // A copy shares it until one of the copy's choices changes.
    private Loaded? loaded;

    /// <summary>Its content shows its kind; its name does not matter.</summary>
    [FilePath]
    public required string File { get => choice.File; init => choice = choice with { File = value }; }

    /// <summary>Chooses among the sheets of a workbook.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Sheet { get => choice.Sheet; init => choice = choice with { Sheet = value }; }

    /// <summary>Chooses among the curves by the heading of a column or a row, such as a country.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Column { get => choice.Column; init => choice = choice with { Column = value }; }

    /// <summary>Chooses among the days of observation. When null, the only one, or the <see cref="ValuationDate"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateOnly? Date { get => choice.Date; init => choice = choice with { Date = value }; }

    /// <summary>The years that headings stand for, where they do not show it. Other headings are left out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? Maturities
    {
        get => choice.Maturities;
        init => choice = choice with { Maturities = value?.ToDictionary() };
    }

    /// <summary>What the figures are. When null, the publisher or the heading must say.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CurveKind? Kind { get => choice.Kind; init => choice = choice with { Kind = value }; }

    /// <summary>Of zero rates, or of par bonds' coupons. When null, the publisher or the heading must say.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Compounding? Compounding { get => choice.Compounding; init => choice = choice with { Compounding = value }; }

    /// <summary>Whether 4 means 4%. When null, the publisher must be known, or the file must show the sign.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Percent { get => choice.Percent; init => choice = choice with { Percent = value }; }

    /// <summary>The date of time 0, which maturities that are dates need. A model file passes on its own.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateOnly? ValuationDate { get => choice.ValuationDate; init => choice = choice with { ValuationDate = value }; }

    internal override double LastTime => Describe().Times[^1];

    private Loaded Content => loaded is { } known && ReferenceEquals(known.Choice, choice) ? known : loaded = new Loaded(choice);

    /// <summary>Which sheet, column, date and unit these properties lead to, and the figures.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or more than one reading fits.</exception>
    public CurveReading Describe() => Content.Reading;

    /// <inheritdoc/>
    public bool Equals(CurveFile? other) => other is not null && base.Equals(other) && choice == other.choice;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(base.GetHashCode(), choice);

    internal override void Check(string key)
    {
        try
        {
            Describe();
        }
        catch (InvalidInputException refusal)
        {
            throw new InvalidInputException(key, $"cannot be read. {refusal.Message}");
        }
    }

    private protected override double UnshiftedIntegral(double time) => Content.Structure.Total(time);

    private protected override double UnshiftedForward(double time) => Content.Structure.SlopeAfter(time);

    private sealed class Loaded
    {
        public Loaded(CurveChoice choice)
        {
            Choice = choice;
            Reading = CurveBook.Read(choice);
            Structure = new TermStructure([.. Reading.Times], index => Reading.ZeroRates[index]);
        }

        public CurveChoice Choice { get; }

        public CurveReading Reading { get; }

        public TermStructure Structure { get; }
    }
}
