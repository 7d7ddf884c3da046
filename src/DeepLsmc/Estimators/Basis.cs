namespace DeepLsmc.Estimators;

/// <summary>The size of one least-squares fit, from which its cost follows.</summary>
/// <param name="Key">The key that sets the size.</param>
/// <param name="Terms">The terms that are not zero in any one observation.</param>
/// <param name="Coefficients">The unknowns. Their normal equations form a band that is <paramref name="Terms"/> wide.</param>
/// <param name="Rounds">How often the equations are summed and solved.</param>
internal sealed record Basis(string Key, double Terms, double Coefficients, int Rounds = 1)
{
    /// <summary>Multiplications to add one observation to the normal equations.</summary>
    public double SumProducts => Rounds * Terms * Terms / 2;

    /// <summary>Multiplications to factorise them: n·b²/2 − b³/3, for n unknowns in a band of b.</summary>
    public double SolveProducts => Rounds * Terms * Terms * ((Coefficients / 2) - (Terms / 3));
}
