using System.Numerics;
using System.Numerics.Tensors;
using System.Text.Json.Serialization;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// The log prices, the contract's states, the signature of a path, and that path's fading increments. By default the path's
/// channels are time and the drivers (variance, force of mortality), or time and the log price where there is no driver.
/// </summary>
public sealed record SignatureFeatures : FeatureMap
{
    private const int MostInputs = 1 << 14;

    /// <summary>The level of truncation.</summary>
    public int Level { get; init => field = Require.Count(value, 1, 6, "SignatureLevel"); } = 3;

    /// <summary>Whether the inputs are the log-signature, which holds the same in fewer terms.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Logarithm { get; init; }

    /// <summary>The channels of the path: time, price, price_2 and so on, or the names of factors, such as variance.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Channels
    {
        get;
        init => field = value is null ? null
            : value.Count is >= 1 and <= SignatureChannels.Most && value.Distinct().Count() == value.Count ? [.. value]
            : throw Require.Refuse("SignatureChannels", $"must list 1 to {SignatureChannels.Most} different names.");
    }

    /// <summary>
    /// The number of time scales on which each channel's recent increments are summed, from one period to the whole term.
    /// When absent, a network gets them about a factor of 3 apart, and other estimators get none.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Fading { get; init => field = Require.Count(value, 0, 16, "SignatureFading"); }

    internal override bool HoldsPrices => true;

    /// <summary>Whether the other has the same settings.</summary>
    public bool Equals(SignatureFeatures? other) =>
        other is not null && (Level, Logarithm, Fading) == (other.Level, other.Logarithm, other.Fading)
        && (Channels ?? []).SequenceEqual(other.Channels ?? []);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Level, Logarithm, Fading);

    internal override FeatureMap For(PathLayout layout, int? periods)
    {
        SignatureChannels.Check(Channels, layout);
        int channels = SignatureChannels.Find(Channels, layout, stackalloc int[SignatureChannels.Most]).Length;
        if (Math.Pow(channels, Level) > MostInputs)
        {
            throw new InvalidInputException(
                "estimator.signature_level", $"gives over {MostInputs} terms on {channels} channels. Lower it, or list fewer.");
        }

        return Fading is null && periods is { } count ? this with { Fading = 1 + (int)Math.Round(Math.Log(count, 3)) } : this;
    }

    internal override void ToInputMoves(PathLayout layout, Rows prices, Rows moves)
    {
        for (int row = 0; row < moves.Count && !layout.SignedPrices; row++)
        {
            Span<Vector<float>> price = prices.Vectors(row);
            Span<Vector<float>> move = moves.Vectors(row);
            for (int v = 0; v < move.Length; v++)
                move[v] /= price[v].AtLeast(SignatureChannels.SmallestPrice);
        }
    }

    internal override int Count(PathLayout layout)
    {
        (int channels, int fading) = Sizes(layout);
        int terms = Logarithm ? LogSignature.Of(channels, Level).Terms : Signature.Terms(channels, Level);
        return layout.Underlyings + layout.Factors.Count(factor => factor.Role == FactorRole.Contract) + terms + fading;
    }

    internal override int MemoryRows(PathLayout layout)
    {
        (int channels, int fading) = Sizes(layout);
        return Signature.Terms(channels, Level) + fading;
    }

    internal override void Advance(PathBlock paths, int toDate, Rows memory)
    {
        Span<int> channels = SignatureChannels.Find(Channels, paths.Layout, stackalloc int[SignatureChannels.Most]);
        using var increments = new Scratch(channels.Length);
        for (int channel = 0; channel < channels.Length; channel++)
            SignatureChannels.WriteIncrement(channels[channel], paths, toDate, increments[channel]);
        int row = Signature.Terms(channels.Length, Level);
        Signature.Extend(memory.Slice(0, row), increments.Rows, Level);

        // Level 1 of Abi Jaber and Sotnikov's fading-memory signature: e ← e·exp(−Δt/τ) + Δx.
        for (int scale = 0; scale < Fading; scale++)
        {
            float decay = Decay(paths.Times, toDate, scale);
            for (int channel = 0; channel < channels.Length; channel++)
            {
                if (channels[channel] == SignatureChannels.Time)
                    continue;
                TensorPrimitives.MultiplyAdd(memory[row], decay, increments[channel], memory[row]);
                row++;
            }
        }
    }

    internal override void Write(PathBlock paths, int date, Rows memory, Rows inputs)
    {
        PathLayout layout = paths.Layout;
        int row = 0;
        for (; row < layout.Underlyings; row++)
            SignatureChannels.WritePrice(paths, date, row, inputs[row]);
        for (int factor = 0; factor < layout.Factors.Count; factor++)
        {
            if (layout.Factors[factor].Role == FactorRole.Contract)
                paths.Factors(date)[factor].CopyTo(inputs[row++]);
        }

        if (Logarithm)
        {
            (int channels, int fading) = Sizes(layout);
            LogSignature logarithm = LogSignature.Of(channels, Level);
            logarithm.Write(memory, inputs.Slice(row, logarithm.Terms));
            row += logarithm.Terms;
            memory = memory.Slice(memory.Count - fading, fading);
        }

        memory.CopyTo(inputs.Slice(row, memory.Count));
    }

    /// <summary>τ runs in equal ratios from half a mean period to half the term.</summary>
    private float Decay(IReadOnlyList<double> times, int toDate, int scale)
    {
        double term = times[^1];
        double shortness = Fading > 1 ? 1 - ((double)scale / (Fading.Value - 1)) : 0.5;
        double timeScale = term / 2 / Math.Pow(times.Count - 1, shortness);
        return (float)Math.Exp(-(times[toDate] - times[toDate - 1]) / timeScale);
    }

    /// <summary>A policy that was saved without <see cref="Fading"/> has no such rows.</summary>
    private (int Channels, int FadingRows) Sizes(PathLayout layout)
    {
        Span<int> channels = SignatureChannels.Find(Channels, layout, stackalloc int[SignatureChannels.Most]);
        return (channels.Length, (Fading ?? 0) * (channels.Length - channels.Count(SignatureChannels.Time)));
    }
}
