using DeepLsmc.Problems;
using static DeepLsmc.Economics.DiceShape;

namespace DeepLsmc.Economics;

/// <summary>
/// The equations of Nordhaus's GAMS program, with its bounds. An action carries the stocks to the next period, and the step adds
/// the shocks. Welfare's constant terms are all earned in the first period, so that the fits see only what varies.
/// </summary>
internal sealed class DiceModel : ControlModel
{
    public const double LeastCarbon = 10;

    /// <summary>The next period's warming per unit of its log carbon: c₁·η/ln 2.</summary>
    public const double WarmingPerLogCarbon = Response * Doubling / 0.6931471805599453;

    /// <summary>c₁: the air's warming in a period for each W/m².</summary>
    public const double Response = 0.1005;

    /// <summary>η: the forcing of doubled carbon, in W/m².</summary>
    public const double Doubling = 3.6813;

    /// <summary>What the air loses, in W/m², for each °C by which it is warmer than the ocean.</summary>
    public const double HeatLoss = 0.088;

    /// <summary>The share of that gap which the ocean makes up in a period.</summary>
    public const double OceanUptake = 0.025;

    private const double Mixing = 0.12, Sinking = 0.007, CarbonPerFlow = 5 / 3.666;
    private const double Survives = 0.59049, WelfareScale = 5 * 0.0302455265681763, WelfareShift = -10993.704;

    private const double MostSavings = 0.95;

    private readonly Dice dice;
    private readonly DiceShape shape;
    private readonly DicePeriod[] periods;
    private readonly DiceRisks risks;
    private readonly DiceBelief? belief;
    private readonly double discount, exponent, weights;

    public DiceModel(Dice dice, bool asBelieved)
    {
        this.dice = dice;
        shape = new DiceShape(dice);
        periods = DicePeriod.Path(dice);
        belief = dice.HidesSensitivity ? new DiceBelief(dice, shape, asBelieved) : null;
        risks = new DiceRisks(dice, shape, periods, belief);
        discount = Math.Pow(1 + dice.TimePreference, -5);
        exponent = 1 - dice.Elasticity;
        weights = WelfareScale * periods.SkipLast(1).Select((period, t) => Math.Pow(discount, t) * period.Population).Sum();
    }

    public override ControlLayout Layout => shape.Layout;

    private double Constant => WelfareShift - (weights * (1 + (1 / exponent)));

    private double LongRunSavings => 0.3 * 0.104 / (0.1 + (0.004 * dice.Elasticity) + dice.TimePreference);

    public override void Start(ref State state)
    {
        double[] means = [periods[0].Productivity, periods[0].Intensity, dice.ClimateSensitivity, dice.DamageCoefficient, 360];
        ((double[])[223, 851, 460, 1740, 0.85, 0.0068, .. dice.Uncertainties.Select(risk => means[(int)risk])]).CopyTo(state.Values);
        belief?.Start(state);
    }

    public override void DrawStart(ref State state, ReadOnlySpan<double> uniforms) => risks.DrawStart(state, uniforms);

    public override void Bounds(State state, int choice, Span<double> low, Span<double> high)
    {
        static (double, double) Fixed(double rate) => (rate, rate);
        int t = state.Date;

        // The last ten periods save at the long-run rate, as nothing after them counts.
        (low[0], high[0]) = dice.Abatement is [.., _] plan ? Fixed(plan[Math.Min(t, plan.Count - 1)]) : t == 0 ? Fixed(0.03) : (0, MostAbatement(t));
        (low[1], high[1]) = dice.Savings is [.., _] rates ? Fixed(rates[Math.Min(t, rates.Count - 1)])
            : t >= dice.Periods - 10 ? Fixed(LongRunSavings)
            : (0, MostSavings);
    }

    public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
    {
        DicePeriod now = periods[state.Date];
        Flows flows = FlowsOf(state, controls);
        double upper = shape.Read(state, Uncertainty.CarbonCycle, 360), gap = state[Temperature] - state[OceanTemperature];
        double down = (Mixing * state[Carbon]) - (Mixing * 588 / upper * state[UpperCarbon]), deep = Sinking * (state[UpperCarbon] - (upper / 1720 * state[LowerCarbon]));
        double invested = 5 * controls[1] * flows.Net, emitted = CarbonPerFlow * (flows.Industrial + now.LandEmissions);
        state[Capital] = (Survives * state[Capital]) + invested;
        state[Carbon] = Math.Max(LeastCarbon, state[Carbon] - down + emitted);
        (state[UpperCarbon], state[LowerCarbon]) = (state[UpperCarbon] + down - deep, state[LowerCarbon] + deep);
        double feedback = belief is null
            ? Doubling / shape.Read(state, Uncertainty.ClimateSensitivity, dice.ClimateSensitivity)
            : state[shape.Belief];
        double cooling = (feedback * state[Temperature]) + (HeatLoss * gap);
        state[Temperature] += (WarmingPerLogCarbon * Math.Log(state[Carbon] / 588)) + (Response * (now.NextForcing - cooling));
        state[OceanTemperature] += OceanUptake * gap;
        if (shape.Investment > 0)
            state[shape.Investment] = invested;
        if (shape.Emissions > 0)
            state[shape.Emissions] = emitted;
        return Utility(now, (1 - controls[1]) * flows.Net) + (state.Date == 0 ? Constant : 0);
    }

    public override int Branches(State state) => Layout.Modes;

    public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch)
    {
        risks.Shock(state, shocks);
        return new Outcome(discount, Probability: risks.Switch(ref state, branch));
    }

    public override double Terminal(State state) => 0;

    public override double? Exact(State state) => state.Date == dice.Periods - 1 ? 0 : null;

    public override bool Reaches(int date, int mode) => mode == 0 || (date > 0 && dice.OutputShock!.Onset > 0);

    public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
    {
        Flows flows = FlowsOf(state, controls);
        ((ReadOnlySpan<double>)[controls[0], controls[1], state[Temperature], state[Carbon], flows.Gross, flows.Industrial + periods[state.Date].LandEmissions]).CopyTo(figures);
        if (shape.ReportsSpread)
            figures[^1] = belief?.Spread(state) ?? 0;
    }

    /// <summary>Nordhaus's −(∂W/∂emissions)/(∂W/∂consumption), then −(∂V/∂carbon)/(∂V/∂capital) before the action.</summary>
    public override void ReportMarginals(State state, int choice, ReadOnlySpan<double> controls, ReadOnlySpan<double> slopes, Span<double> figures)
    {
        Flows flows = FlowsOf(state, controls);
        State post = state.CopyTo(stackalloc double[slopes.Length]);
        Act(ref post, choice, controls);
        double consumed = (1 - controls[1]) * flows.Net, ofConsumption = exponent * Utility(periods[state.Date], consumed) / consumed;
        double ofCarbon = slopes[Carbon] + (slopes[Temperature] * WarmingPerLogCarbon / post[Carbon]);
        double ofEmissions = CarbonPerFlow * (ofCarbon + (shape.Emissions > 0 ? slopes[shape.Emissions] : 0));
        double ofInvestment = 5 * (slopes[Capital] + (shape.Investment > 0 ? slopes[shape.Investment] : 0));
        double ofOutput = (flows.Net * double.Lerp(ofConsumption, ofInvestment, controls[1])) + (flows.Industrial * ofEmissions);
        figures[0] = -1000 * ofEmissions / ofConsumption;
        figures[1] = -1000 / 3.666 * double.Lerp(ofCarbon, slopes[UpperCarbon], Mixing) / ((Survives * slopes[Capital]) + (0.3 * ofOutput / state[Capital]));
    }

    /// <summary>The constant consumption per head, in dollars.</summary>
    public override double? CertaintyEquivalent(double value) => 1000 * Math.Pow((value - Constant) * exponent / weights, 1 / exponent);

    // But for the climate, an economy that is richer by a factor in output and capital has that factor's utility.
    public override double Describe(State state, Span<double> inputs)
    {
        DicePeriod now = periods[state.Date];
        double logSize = shape[Uncertainty.Productivity] is > 0 and int entry ? Math.Log(state[entry] / now.Productivity) / 0.7 : 0;
        for (int i = 0; i < inputs.Length; i++)
        {
            bool signed = i is Temperature or OceanTemperature || i == shape[Uncertainty.Damage] || i == shape.Emissions;
            inputs[i] = signed ? state[i] : i == shape.Investment ? state[i] / state[Capital] : Math.Log(state[i]);
        }

        inputs[Capital] -= logSize;
        belief?.Describe(state, inputs);
        return Math.Exp(exponent * logSize);
    }

    // The first pass needs only to be near. Abatement rises at the path's own pace, and eases once carbon is back at its old level.
    public override int Randomise(State state, double uniform, double habit, Span<double> shares)
    {
        double abatement = Math.Min(0.15 + (state.Date * (0.02 + (0.04 * habit))), 1 + ((state[Carbon] - 450 - (200 * habit)) / 500));
        shares[0] = (abatement + (0.2 * (shares[0] - 0.5))) / MostAbatement(state.Date);
        shares[1] = (LongRunSavings + (0.1 * (shares[1] - 0.5))) / MostSavings;
        return 0;
    }

    public override void Scatter(State state, ReadOnlySpan<double> uniforms)
    {
        ReadOnlySpan<double> widths = [0.45, 0.05, 0.04, 0.02, 0.2, 0.1];
        for (int i = 0; i < Stocks; i++)
            state[i] += widths[i] * (uniforms[i] - 0.5) * (i >= Temperature ? 1 : state[i]);
        for (int i = Layout.States.Count; i < uniforms.Length; i++)
            state[i] += (uniforms[i] - 0.5) * (i == shape.Investment ? 0.3 * state[i] : 0.03 * state[Carbon]);
        belief?.Scatter(state, uniforms);
    }

    // Emissions can turn negative from 2160.
    private static double MostAbatement(int period) => period < 29 ? 1 : 1.2;

    private double Utility(DicePeriod now, double consumption) => WelfareScale * now.Population * Math.Pow(1000 * consumption / now.Population, exponent) / exponent;

    private Flows FlowsOf(State state, ReadOnlySpan<double> controls)
    {
        DicePeriod now = periods[state.Date];
        double intensity = shape.Read(state, Uncertainty.Decarbonisation, now.Intensity), stress = state.Mode == 0 ? 0 : dice.OutputShock!.Loss;
        double gross = (1 - stress) * shape.Read(state, Uncertainty.Productivity, now.Productivity) * now.Labour * Math.Pow(state[Capital], 0.3);
        double damage = shape.Read(state, Uncertainty.Damage, dice.DamageCoefficient) * state[Temperature] * state[Temperature];
        double abating = now.Backstop * intensity / 2600 * Math.Pow(controls[0], 2.6);

        // Like the GAMS program, it keeps consumption positive.
        return new Flows(gross, gross * Math.Max(0.02, 1 - damage - abating), intensity * (1 - controls[0]) * gross);
    }

    /// <summary>Per year: output before and after damages and abatement, and industrial emissions in GtCO₂.</summary>
    private readonly record struct Flows(double Gross, double Net, double Industrial);
}
