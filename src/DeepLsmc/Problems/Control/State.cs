namespace DeepLsmc.Problems;

/// <summary>The state of one path on one date, before or after its action. It views the solver's memory.</summary>
/// <param name="date">The index of the date, from 0.</param>
/// <param name="mode">The discrete part.</param>
/// <param name="values">The continuous parts, then the carried entries.</param>
public ref struct State(int date, int mode, Span<double> values)
{
    /// <summary>The index of the date, from 0.</summary>
    public int Date { get; internal set; } = date;

    /// <summary>The discrete part, from 0.</summary>
    public int Mode { get; set; } = mode;

    /// <summary>The continuous parts, then the carried entries.</summary>
    public Span<double> Values { get; } = values;

    /// <summary>One of <see cref="Values"/>.</summary>
    public readonly ref double this[int index] => ref Values[index];

    /// <summary>A copy in other memory, for an action or a step to change.</summary>
    public readonly State CopyTo(Span<double> memory)
    {
        // States are short, so a loop beats a call.
        for (int i = 0; i < Values.Length; i++)
            memory[i] = Values[i];
        return new State(Date, Mode, memory[..Values.Length]);
    }
}

/// <summary>What a step does besides moving the state.</summary>
/// <param name="Discount">The weight of the next date's value: discounting, times survival.</param>
/// <param name="Flow">What the step itself earns, such as a death benefit, discounted to its start.</param>
/// <param name="Probability">Of the branch that was asked for.</param>
public readonly record struct Outcome(double Discount, double Flow = 0, double Probability = 1);
