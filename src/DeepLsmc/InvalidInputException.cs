namespace DeepLsmc;

/// <summary>Input that the caller can mend. The message names the place, the cause and what is allowed.</summary>
public sealed class InvalidInputException : Exception
{
    /// <summary>Refuses input that no single key is to blame for.</summary>
    public InvalidInputException(string message)
        : base(message) => Reason = message;

    /// <summary>Refuses the value of one key.</summary>
    /// <param name="key">The key as a model file spells it, with or without its section.</param>
    /// <param name="reason">The rest of a sentence that starts with the key.</param>
    public InvalidInputException(string key, string reason)
        : base($"{key} {reason}") => (Key, Reason) = (key, reason);

    /// <summary>The key to blame, if there is one.</summary>
    public string? Key { get; }

    /// <summary>The message without the key.</summary>
    public string Reason { get; }

    /// <summary>The range that a number was outside of, if that is the fault.</summary>
    internal Interval? Range { get; init; }
}
