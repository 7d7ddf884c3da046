namespace DeepLsmc.Estimators;

/// <summary>Named single-precision arrays with their shapes: the saved form of a fitted function.</summary>
public sealed class Weights
{
    private readonly SortedDictionary<string, (int[] Shape, float[] Values)> arrays = new(StringComparer.Ordinal);

    internal IReadOnlyDictionary<string, (int[] Shape, float[] Values)> Arrays => arrays;

    /// <summary>Adds an array in row-major order, and returns this set. Without a shape it is a vector.</summary>
    public Weights Add(string name, float[] values, params int[] shape)
    {
        shape = shape.Length == 0 ? [values.Length] : shape;
        ArgumentOutOfRangeException.ThrowIfNotEqual(shape.Aggregate(1.0, (size, side) => size * side), values.Length, name);
        arrays.Add(name, (shape, values));
        return this;
    }

    /// <summary>The array of that name, which must have that shape. A side of −1 matches any size above zero.</summary>
    /// <exception cref="InvalidDataException">It is missing or has another shape.</exception>
    public float[] Get(string name, params int[] shape)
    {
        if (!arrays.TryGetValue(name, out (int[] Shape, float[] Values) array))
            throw new InvalidDataException($"the array '{name}' is missing");
        return array.Shape.Length == shape.Length && shape.Zip(array.Shape).All(s => s.First == -1 ? s.Second > 0 : s.First == s.Second)
            ? array.Values
            : throw new InvalidDataException($"the array '{name}' has the unexpected shape [{string.Join(", ", array.Shape)}]");
    }

    /// <summary>Adds a number of any size exactly, as (a + b + c)·2^e in the array [a, b, c, e].</summary>
    internal Weights AddDouble(string name, double value)
    {
        int exponent = value == 0 ? 0 : Math.ILogB(value);
        double rest = Math.ScaleB(value, -exponent);
        float a = (float)rest, b = (float)(rest - a);
        return Add(name, [a, b, (float)(rest - a - b), exponent]);
    }

    internal double GetDouble(string name)
    {
        float[] parts = Get(name, 4);
        return Math.ScaleB((double)parts[0] + parts[1] + parts[2], (int)parts[3]);
    }

    internal Weights Include(string prefix, Weights? other)
    {
        foreach ((string name, (int[] shape, float[] values)) in other?.arrays ?? [])
            Add(prefix + name, values, shape);
        return this;
    }

    /// <summary>Reads the arrays under a prefix; null if there are none.</summary>
    internal T? Part<T>(string prefix, Func<Weights, T> read)
        where T : class => Under(prefix) is { Arrays.Count: > 0 } part ? read(part) : null;

    internal Weights Under(string prefix)
    {
        var part = new Weights();
        foreach ((string name, (int[] shape, float[] values)) in arrays.Where(a => a.Key.StartsWith(prefix, StringComparison.Ordinal)))
            part.Add(name[prefix.Length..], values, shape);
        return part;
    }
}
