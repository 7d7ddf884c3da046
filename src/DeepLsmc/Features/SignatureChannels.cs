using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Files;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>The channels of a signature's path. Each is a number: <see cref="Time"/>, a price, or after those a factor.</summary>
internal static class SignatureChannels
{
    public const int Most = 32;
    public const int Time = -1;

    /// <summary>A price may reach zero, by underflow or after a cash dividend.</summary>
    public const float SmallestPrice = 1e-12f;

    private const string TimeName = "time";

    /// <exception cref="InvalidInputException">The problem lacks one of the names.</exception>
    public static void Check(IReadOnlyList<string>? names, PathLayout layout)
    {
        string[] known = [TimeName, .. Enumerable.Range(0, layout.Coordinates).Select(channel => NameOf(channel, layout))];
        if (names?.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new InvalidInputException(
                "estimator.signature_channels",
                $"lists \"{TextFile.Printable(unknown)}\", but this problem's channels are {string.Join(", ", known)}.");
        }
    }

    /// <summary>Writes the named channels, or else the usual ones, and returns the part of the space that they fill.</summary>
    public static Span<int> Find(IReadOnlyList<string>? names, PathLayout layout, Span<int> space)
    {
        int count = 0;
        if (names is not null)
        {
            for (; count < names.Count; count++)
                space[count] = NumberOf(names[count], layout);
            return space[..count];
        }

        space[count++] = Time;
        for (int factor = 0; factor < layout.Factors.Count && count < space.Length; factor++)
        {
            if (layout.Factors[factor].Role == FactorRole.Driver)
                space[count++] = layout.Underlyings + factor;
        }

        if (count == 1)
            space[count++] = 0;
        return space[..count];
    }

    public static void WriteIncrement(int channel, PathBlock paths, int toDate, Span<float> output)
    {
        int factor = channel - paths.Layout.Underlyings;
        if (channel == Time)
        {
            output.Fill((float)(paths.Times[toDate] - paths.Times[toDate - 1]));
        }
        else if (factor >= 0)
        {
            TensorPrimitives.Subtract(paths.Factors(toDate)[factor], paths.Factors(toDate - 1)[factor], output);
        }
        else
        {
            using var before = new Scratch(1);
            WritePrice(paths, toDate - 1, channel, before[0]);
            WritePrice(paths, toDate, channel, output);
            TensorPrimitives.Subtract(output, before[0], output);
        }
    }

    /// <summary>Writes the log price, or the price itself where it may be negative.</summary>
    public static void WritePrice(PathBlock paths, int date, int underlying, Span<float> output)
    {
        paths.Prices(date)[underlying].CopyTo(output);
        foreach (ref Vector<float> price in paths.Layout.SignedPrices ? [] : output.Vectors())
            price = Vector.Log(price.AtLeast(SmallestPrice));
    }

    private static string NameOf(int channel, PathLayout layout) =>
        channel >= layout.Underlyings ? layout.Factors[channel - layout.Underlyings].Name
        : channel == 0 ? "price"
        : $"price_{channel + 1}";

    private static int NumberOf(string name, PathLayout layout)
    {
        for (int channel = 0; name != TimeName && channel < layout.Coordinates; channel++)
        {
            if (NameOf(channel, layout) == name)
                return channel;
        }

        return Time;
    }
}
