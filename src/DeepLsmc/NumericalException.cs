namespace DeepLsmc;

/// <summary>A computation that overflowed or diverged. The message names the date and the cause.</summary>
public sealed class NumericalException(string message) : Exception(message);
