using DeepLsmc.Programs;

namespace DeepLsmc.Problems;

/// <summary>Which of the holders an amount is for, in the order of a date.</summary>
internal enum Occasion
{
    /// <summary>All who were in force when the period began.</summary>
    Period,

    /// <summary>Those who died in it.</summary>
    Death,

    /// <summary>Those who lived through it.</summary>
    Survival,

    /// <summary>The same, on the last date only.</summary>
    Maturity,
    Lapse,

    /// <summary>Those who stop.</summary>
    Holder,

    /// <summary>Those whom the issuer stops.</summary>
    Issuer,

    /// <summary>Those who stay in force.</summary>
    Staying,
}

/// <summary>An amount for each holder on an occasion, in currency on the date.</summary>
/// <param name="Flow">The name under which it is booked.</param>
/// <param name="Occasion">When it counts.</param>
/// <param name="Amount">A number on every path.</param>
/// <param name="IsMemo">Whether it only explains others, as an insurer's income does, and is no part of the value.</param>
internal sealed record Payment(string Flow, Occasion Occasion, Value Amount, bool IsMemo = false);

/// <summary>A value that must be a finite number.</summary>
/// <param name="Value">0 where it does not count.</param>
/// <param name="Key">Of the formula that gives it.</param>
/// <param name="Fault">What the formula then does, such as "gives no number".</param>
/// <param name="Advice">How to mend it.</param>
internal sealed record Requirement(Value Value, string Key, string Fault, string Advice);
