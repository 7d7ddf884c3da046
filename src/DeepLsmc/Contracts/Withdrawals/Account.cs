namespace DeepLsmc.Contracts;

/// <summary>An account, and the dates and the life that it runs on.</summary>
/// <param name="Fund">At time 0, in currency.</param>
/// <param name="Size">The larger of that and what is guaranteed. The domain of accounts reaches far above it.</param>
/// <param name="Fee">Taken continuously, per year.</param>
/// <param name="Times">Of the dates, from 0.</param>
/// <param name="Survival">To each date; null if nobody dies.</param>
internal sealed record Account(double Fund, double Size, double Fee, double[] Times, IReadOnlyList<double>? Survival);
