namespace DeepLsmc.Markets.Fitting;

/// <summary>Options of one maturity, whose volatilities come from one pass of the transform.</summary>
/// <param name="Maturity">In years.</param>
/// <param name="Moneyness">log(F/K) of each.</param>
/// <param name="Guesses">For each, a volatility near the one sought.</param>
internal sealed record Smile(double Maturity, double[] Moneyness, double[] Guesses)
{
    /// <summary>Whether the transform can tell the time value at a volatility from zero.</summary>
    public static bool Resolves(double maturity, double moneyness, double volatility) =>
        BlackFormula.TimeValue(moneyness, volatility * Math.Sqrt(maturity)) > 2 * LewisFormula.Resolution;

    /// <summary>NaN if the transform fails. A time value below its resolution counts as that resolution.</summary>
    public double[] Volatilities(LogMoments moments)
    {
        double[]? timeValues = LewisFormula.TimeValues(moments, Maturity, Moneyness);
        double root = Math.Sqrt(Maturity);
        double[] volatilities = new double[Moneyness.Length];
        for (int option = 0; option < volatilities.Length; option++)
        {
            volatilities[option] = timeValues is null ? double.NaN : BlackFormula.Deviation(
                Moneyness[option], Math.Max(timeValues[option], LewisFormula.Resolution), Guesses[option] * root) / root;
        }

        return volatilities;
    }
}
