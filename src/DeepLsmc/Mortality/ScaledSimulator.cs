using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>Multiplies the force on each path. It also steps to the times at which the factor changes.</summary>
internal sealed class ScaledSimulator : MortalitySimulator
{
    private readonly MortalitySimulator plain;
    private readonly MortalityMultiplier multiplier;
    private readonly IReadOnlyList<double> dates;
    private readonly double[] knots;
    private readonly Rows before = new(1);
    private int knot;

    private ScaledSimulator(MortalitySimulator plain, MortalityMultiplier multiplier, IReadOnlyList<double> dates, double[] knots)
        : base(plain.Force.Count) => (this.plain, this.multiplier, this.dates, this.knots) = (plain, multiplier, dates, knots);

    public static MortalitySimulator Of(
        Func<IReadOnlyList<double>, MortalitySimulator> create, MortalityMultiplier? multiplier, IReadOnlyList<double> dates)
    {
        if (multiplier is null)
            return create(dates);
        double[] knots = multiplier.Knots(dates);
        return new ScaledSimulator(create(knots), multiplier, dates, knots);
    }

    public override void Start(Draw draw)
    {
        plain.Start(draw);
        knot = 0;
        Survival.Fill(1);
        ScaleForce(multiplier.At(0));
    }

    public override void Advance(int toDate)
    {
        Shock.Clear();
        while (knots[knot] < dates[toDate])
        {
            plain.Survival.CopyTo(before[0]);
            plain.Advance(++knot);
            double factor = multiplier.At((knots[knot - 1] + knots[knot]) / 2);
            Span<float> alive = Survival, was = before[0], now = plain.Survival;
            for (int path = 0; path < alive.Length; path++)
                alive[path] *= MathF.Pow(was[path] > 0 ? now[path] / was[path] : 0, (float)factor);
            for (int row = 0; row < Shock.Count; row++)
                TensorPrimitives.MultiplyAdd(plain.Shock[row], (float)factor, Shock[row], Shock[row]);
        }

        ScaleForce(multiplier.At(dates[toDate] + TimeGrid.Tolerance));
    }

    private void ScaleForce(double factor)
    {
        for (int row = 0; row < Force.Count; row++)
            TensorPrimitives.Multiply(plain.Force[row], (float)factor, Force[row]);
    }
}
