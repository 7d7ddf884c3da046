using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// The log prices, the contract's states, and the signature of time and the drivers (variance, force of mortality).
/// Where there is no driver, the path is that of time and the log price.
/// </summary>
public sealed record SignatureFeatures : FeatureMap
{
    // A price may reach zero, by underflow or after a cash dividend.
    private const float SmallestPrice = 1e-12f;

    /// <summary>The level of truncation.</summary>
    public int Level { get; init => field = Require.Count(value, 1, 6, "SignatureLevel"); } = 3;

    internal override bool HoldsPrices => true;

    internal override void ToInputMoves(Rows prices, Rows moves)
    {
        for (int row = 0; row < moves.Count; row++)
        {
            Span<Vector<float>> price = prices.Vectors(row), move = moves.Vectors(row);
            for (int v = 0; v < move.Length; v++)
                move[v] /= price[v].AtLeast(SmallestPrice);
        }
    }

    internal override int Count(PathLayout layout) =>
        layout.Underlyings + CountOf(layout, FactorRole.Contract) + MemoryRows(layout);

    internal override int MemoryRows(PathLayout layout) => Signature.Terms(Channels(layout), Level);

    internal override void Advance(PathBlock paths, int toDate, Rows memory)
    {
        using var increment = new Scratch(Channels(paths.Layout));
        increment[0].Fill((float)(paths.Times[toDate] - paths.Times[toDate - 1]));
        int channel = 1;
        for (int factor = 0; factor < paths.Layout.Factors.Count; factor++)
        {
            if (paths.Layout.Factors[factor].Role == FactorRole.Driver)
                TensorPrimitives.Subtract(paths.Factors(toDate)[factor], paths.Factors(toDate - 1)[factor], increment[channel++]);
        }

        if (channel == 1)
        {
            using var before = new Scratch(1);
            Log(paths.Prices(toDate - 1)[0], before[0]);
            Log(paths.Prices(toDate)[0], increment[1]);
            TensorPrimitives.Subtract(increment[1], before[0], increment[1]);
        }

        Signature.Extend(memory, increment.Rows, Level);
    }

    internal override void Write(PathBlock paths, int date, Rows memory, Rows inputs)
    {
        int row = 0;
        for (; row < paths.Layout.Underlyings; row++)
            Log(paths.Prices(date)[row], inputs[row]);
        for (int factor = 0; factor < paths.Layout.Factors.Count; factor++)
        {
            if (paths.Layout.Factors[factor].Role == FactorRole.Contract)
                paths.Factors(date)[factor].CopyTo(inputs[row++]);
        }

        memory.CopyTo(inputs.Slice(row, memory.Count));
    }

    private static int Channels(PathLayout layout) => 1 + Math.Max(1, CountOf(layout, FactorRole.Driver));

    private static int CountOf(PathLayout layout, FactorRole role)
    {
        int count = 0;
        for (int factor = 0; factor < layout.Factors.Count; factor++)
            count += layout.Factors[factor].Role == role ? 1 : 0;
        return count;
    }

    private static void Log(Span<float> prices, Span<float> output)
    {
        Span<Vector<float>> price = prices.Vectors(), log = output.Vectors();
        for (int v = 0; v < price.Length; v++)
            log[v] = Vector.Log(price[v].AtLeast(SmallestPrice));
    }
}
