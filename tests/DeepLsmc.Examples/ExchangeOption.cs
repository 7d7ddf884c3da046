using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Examples;

/// <summary>The right to swap the second asset for the first, on any quarter of the next two years.</summary>
public sealed record ExchangeOption : StoppingContract
{
    public override IReadOnlyList<double> Schedule(Market market) => [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2];

    public override bool CanStopEarly() => true;

    public override double ReferenceAmount() => 100;

    public override Exposure ExposureTo(int assets) =>
        assets == 2 ? Exposure.First : throw new InvalidInputException("An exchange option needs two assets.");

    public override void Evaluate(ContractDate today)
    {
        for (int path = 0; path < today.Payoff.Length; path++)
        {
            float first = today.Prices[0][path], second = today.Prices[1][path];
            today.Payoff[path] = Math.Max(first - second, 0);

            // The payoff bends where the level equals the reference amount.
            today.Level[path] = 100 * first / second;
        }
    }
}
