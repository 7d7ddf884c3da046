using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using DeepLsmc.Programs;

namespace DeepLsmc.Contracts;

/// <summary>
/// A term of a <see cref="FormulaContract"/>: a list such as <c>[1, 0.95]</c>, a matrix as an array of rows, or a number. A date
/// is its time in years.
/// </summary>
[CollectionBuilder(typeof(Term), nameof(Create))]
[JsonConverter(typeof(AsGiven))]
public sealed class Term
{
    private const double Largest = 1e15;
    private const string Key = "terms";

    private Term(double[] entries, params int[] shape)
    {
        if (entries.Length is 0 or > Lists.MostEntries)
            throw new InvalidInputException(Key, $"has {entries.Length} entries, but a term has 1 to {Lists.MostEntries}.");
        if (!Array.TrueForAll(entries, entry => Math.Abs(entry) <= Largest))
            throw new InvalidInputException(Key, "has a value that is no number, or is above 1e15 in size.");
        Entries = entries;
        Shape = shape;
    }

    /// <summary>A matrix's are row by row.</summary>
    internal double[] Entries { get; }

    /// <summary>As <see cref="Operand.Shape"/>.</summary>
    internal int[] Shape { get; }

    /// <summary>One number.</summary>
    public static implicit operator Term(double number) => new([number]);

    /// <summary>A list.</summary>
    public static implicit operator Term(double[] list) => Create(list);

    /// <summary>A matrix, whose rows have one length.</summary>
    public static implicit operator Term(double[][] rows) =>
        Array.FindIndex(rows, row => row.Length != rows[0].Length) is >= 0 and var odd
            ? throw new InvalidInputException(
                Key, $"has {rows[0].Length} entries in row 1, but {rows[odd].Length} in row {odd + 1}.")
            : new([.. rows.SelectMany(row => row)], rows.Length, rows.FirstOrDefault()?.Length ?? 0);

    /// <summary>A list.</summary>
    public static Term Create(ReadOnlySpan<double> list) => new([.. list], list.Length);

    /// <summary>The entries; a matrix's row by row.</summary>
    public IEnumerator<double> GetEnumerator() => Entries.AsEnumerable().GetEnumerator();

    /// <summary>With one entry changed.</summary>
    /// <param name="place">An index from 1 for each of its dimensions.</param>
    /// <param name="number">The new entry.</param>
    internal Term With(int[] place, double number)
    {
        double[] entries = [.. Entries];
        entries[place.Zip(Shape).Aggregate(0, (flat, index) => (flat * index.Second) + index.First - 1)] = number;
        return new Term(entries, Shape);
    }

    private sealed class AsGiven : JsonConverter<Term>
    {
        public override Term Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException("A term is only described in JSON.");

        public override void Write(Utf8JsonWriter writer, Term value, JsonSerializerOptions options) => JsonSerializer.Serialize(
            writer, value.Shape is [_, var width] ? value.Entries.Chunk(width) : (object)value.Entries, options);
    }
}
