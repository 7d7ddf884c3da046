using DeepLsmc.Contracts;
using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// A call or a put on one lognormal asset by finite differences, with cash dividends and barriers. Without dates, American
/// exercise and a barrier are continuous, and a knock-out that is in the money is exercised on touching the barrier.
/// </summary>
internal sealed class PriceGrid(CallOrPut option, Gbm market)
{
    private const int HalfNodes = 150;
    private const int StepsToMaturity = 20;
    private const int FewestSteps = 3;
    private const double Deviations = 6;
    private const double LargestBump = 0.01;
    private const double SameTime = 1e-9;

    private readonly BarrierOption barrier = option as BarrierOption;
    private readonly double[] dates = option.Times();
    private readonly double spot = market.Spot[0];
    private readonly double volatility = market.Volatility[0];

    private bool Watched => barrier is { Dates: null };

    private bool KnocksIn => barrier?.Knock is Knock.DownAndIn or Knock.UpAndIn;

    private double Carry => market.Rate - market.DividendYield[0];

    // Unless a boundary holds them in place, the nodes grow with the forward, so that no volatility is too small.
    private double NodeGrowth => Watched || option.IsContinuous() ? 0 : Carry;

    public Reference Value() => Extrapolate(refinement => Solve(refinement).Value);

    /// <summary>Whether a barrier is reached at time 0 does not change with the spot.</summary>
    public ReferenceGreeks Greeks()
    {
        Dictionary<int, Quote> quotes = new[] { 1, 2, 4 }.ToDictionary(refinement => refinement, refinement => Solve(refinement));

        // The bumps shrink with the cells, so that the extrapolation takes out their error too.
        Reference Slope(double step, Func<int, double, Quote> shifted) => Extrapolate(refinement =>
        {
            double bump = step / refinement;
            return (shifted(refinement, bump).Value - shifted(refinement, -bump).Value) / (2 * bump);
        });
        double vegaStep = LargestBump * volatility;
        return new ReferenceGreeks(
            Extrapolate(refinement => quotes[refinement].Delta),
            Extrapolate(refinement => quotes[refinement].Gamma),
            Slope(vegaStep, (refinement, bump) => Solve(refinement, volatilityShift: bump)),
            Slope(vegaStep / Math.Sqrt(option.Maturity), (refinement, bump) => Solve(refinement, rateShift: bump)));
    }

    private static Reference Extrapolate(Func<int, double> solve) => Reference.Extrapolate(solve, order: 2);

    /// <summary>How far a price is past the barrier; negative before it.</summary>
    private double Overshoot(double price) =>
        (barrier.Knock is Knock.UpAndIn or Knock.UpAndOut ? 1 : -1) * (price - barrier.Barrier);

    private Mesh MeshOf(int half)
    {
        double deviation = volatility * Math.Sqrt(option.Maturity);
        double travel = Math.Abs(Carry - NodeGrowth) * option.Maturity;
        double paid = market.Dividends.Sum(dividend => dividend.Amount * Math.Exp(-NodeGrowth * dividend.Time)) / spot;
        double spread = (Deviations * deviation) + (deviation * deviation / 2) + travel;
        double reach = Math.Max(spread, -Math.Log(Math.Max(Math.Exp(-spread) - paid, 1e-3)));
        double[] nodes = Mesh.Around(spot, Math.Min(deviation / 2, 0.3) + (travel / 4) + paid, reach, half);
        if (Watched && barrier.Barrier > nodes[0] && barrier.Barrier < nodes[^1] && barrier.Barrier != spot)
        {
            int nearest = Enumerable.Range(0, nodes.Length).MinBy(i => Math.Abs(nodes[i] - barrier.Barrier));
            nodes[nearest == half ? half + Math.Sign(barrier.Barrier - spot) : nearest] = barrier.Barrier;
        }

        return new Mesh(nodes);
    }

    private Quote Solve(int refinement, double volatilityShift = 0, double rateShift = 0)
    {
        int half = HalfNodes * refinement;
        Mesh mesh = MeshOf(half);
        double drift = Carry + rateShift - NodeGrowth;
        double rate = market.Rate + rateShift;
        double[] floor = option.IsContinuous() ? mesh.Tabulate((price, _) => option.Payoff(price)) : null;
        double[] Payoffs() => mesh.CellMeans(node => option.Payoff(node * Math.Exp(NodeGrowth * option.Maturity)));

        // The claim once the barrier is reached, or without one, and the claim until then.
        bool knocksOut = barrier is not null && !KnocksIn;
        double[] atTouch = mesh.Tabulate((price, i) => price == barrier?.Barrier ? floor?[i] ?? 0 : 0);
        var reached = new BackwardDiffusion(mesh, volatility + volatilityShift, drift, rate, knocksOut ? atTouch : Payoffs())
        {
            Floor = floor,
        };
        var pending = new BackwardDiffusion(mesh, volatility + volatilityShift, drift, rate, Payoffs())
        {
            Floor = knocksOut ? floor : null,
            Pinned = Watched ? [.. Enumerable.Range(0, mesh.Count).Select(i => Overshoot(mesh[i]) >= 0)] : null,
            Beyond = reached,
        };
        if (KnocksIn)
            Array.Clear(pending.Values);
        BackwardDiffusion[] claims = barrier is null ? [reached] : knocksOut ? [pending] : [reached, pending];
        Recurse(mesh, claims, refinement);

        bool touched = barrier is null || Overshoot(spot) >= 0;
        if (touched && knocksOut)
            return default;
        double[] values = touched ? reached.Values : pending.Values;
        bool open = option.Exercise == Exercise.American && (touched || knocksOut);
        return open && option.Payoff(spot) > 0 && option.Payoff(spot) >= values[half]
            ? new Quote(option.Payoff(spot), option.Sign(), 0)
            : new Quote(values[half], mesh.Slope(half).Apply(values, half), mesh.Curvature(half).Apply(values, half));
    }

    private void Recurse(Mesh mesh, BackwardDiffusion[] claims, int refinement)
    {
        IEnumerable<double> drops = market.Dividends.Select(dividend => dividend.Time).Where(time => time < option.Maturity);
        double[] events = [0, .. dates.Concat(drops.Where(time => !IsDate(time))).Distinct().Order()];
        for (int next = events.Length - 1; next > 0; next--)
        {
            double time = events[next];
            if (time < option.Maturity)
                Array.ForEach(claims, claim => Settle(mesh, claim, time));
            if (barrier is not null && (Watched || IsDate(time)))
                Watch(mesh, claims[^1], time);

            // An exercise boundary leaves an event like the square root of the time, so the steps start short.
            double period = time - events[next - 1];
            double power = option.IsContinuous() || Watched ? 2 : 1;
            int steps = refinement * Math.Max(FewestSteps, (int)(StepsToMaturity * Math.Sqrt(period / option.Maturity)));
            for (int step = 0; step < steps; step++)
            {
                double length = period * (Math.Pow(step + 1, power) - Math.Pow(step, power)) / Math.Pow(steps, power);
                Array.ForEach(claims, claim => claim.Step(length));
            }
        }
    }

    private bool IsDate(double time) => dates.Any(date => Math.Abs(date - time) < SameTime);

    /// <summary>Goes back across any dividend, and then any exercise, at a time.</summary>
    private void Settle(Mesh mesh, BackwardDiffusion claim, double time)
    {
        double growth = Math.Exp(NodeGrowth * time);
        double drop = market.Dividends.Where(paid => Math.Abs(paid.Time - time) < SameTime).Sum(paid => paid.Amount);
        double[] after = claim.Values;
        if (drop > 0)
            claim.Values = mesh.Tabulate((node, _) => mesh.At(after, Math.Max(0, node - (drop / growth))));
        bool started = !KnocksIn || claim.Beyond is null;
        if (started && (option.Exercise == Exercise.American || (option.Exercise == Exercise.Bermudan && IsDate(time))))
            claim.Values = mesh.Tabulate((node, i) => Math.Max(claim.Values[i], option.Payoff(node * growth)));
    }

    private void Watch(Mesh mesh, BackwardDiffusion pending, double time)
    {
        double growth = Math.Exp(NodeGrowth * time);
        for (int i = 0; i < mesh.Count; i++)
        {
            double overshoot = Overshoot(mesh[i] * growth);
            double cell = Watched ? 0 : 2 * mesh.Radius(i) * growth;
            double share = cell > 0 ? Math.Clamp(0.5 + (overshoot / cell), 0, 1) : overshoot >= 0 ? 1 : 0;
            pending.Values[i] = double.Lerp(pending.Values[i], pending.Beyond.Values[i], share);
        }
    }

    private readonly record struct Quote(double Value, double Delta, double Gamma);
}
