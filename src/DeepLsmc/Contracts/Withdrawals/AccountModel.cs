using DeepLsmc.Markets.Markov;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>What withdrawal contracts share: the state is the account and the market's factor, and the mode is the guarantee's.</summary>
internal abstract class AccountModel : ControlModel
{
    private readonly MarkovMarket market;
    private readonly double initialAccount;

    // By date: what the fee leaves of the account, and the probability of living to the next date.
    private readonly (double Kept, double Survival)[] periods;

    // The market's last step. A search for the best actions repeats it for many accounts.
    private readonly double[] lastShocks;
    private (int Date, double From, double To, double Growth, double Discount) last = (-1, 0, 0, 0, 0);

    // Shape [date][mode]: the value of going on with an empty account. Null if interest is random.
    private double[][]? runOff;

    protected AccountModel(WithdrawalContract contract, Deal deal, ControlSettings settings, double[] times)
    {
        (Times, market) = (times, MarkovMarket.Of(deal.Market, times, settings.StepsPerDate));
        initialAccount = contract.Premium * deal.Market.InitialPrices()[0] / (deal.StruckIn ?? deal.Market).InitialPrices()[0];
        IReadOnlyList<double> alive = deal.Mortality?.SurvivalOn(times) ?? [.. times.Select(_ => 1.0)];
        periods = [.. times.Skip(1).Select((end, date) =>
            (Math.Exp(-contract.Fee * (end - times[date])), alive[date] > 0 ? Math.Min(1, alive[date + 1] / alive[date]) : 0))];
        lastShocks = new double[market.Normals];
        Truncation = settings.Truncation ?? (contract.Premium * Math.Exp(Math.Min(8, 0.5 + market.Reach())));
    }

    protected double[] Times { get; }

    protected double Truncation { get; }

    public override void Start(ref State state)
    {
        state[0] = initialAccount;
        state.Values[1..].Fill(market.InitialFactor);
    }

    public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch)
    {
        double factor = state.Values.Length > 1 ? state[1] : 0;
        if (last.Date != state.Date || last.From != factor || !shocks.SequenceEqual(lastShocks))
        {
            (last.Date, last.From, last.To) = (state.Date, factor, factor);
            (last.Growth, last.Discount) = market.Step(state.Date, shocks, ref last.To);
            shocks.CopyTo(lastShocks);
        }

        (double kept, double survival) = periods[state.Date];
        state[0] *= last.Growth * kept;
        state.Values[1..].Fill(last.To);
        return new Outcome(last.Discount * survival, last.Discount * (1 - survival) * DeathBenefit(state));
    }

    public override double? Exact(State state) => state[0] > 0 ? null : runOff?[state.Date][state.Mode];

    public override void Sample(State state, ReadOnlySpan<double> uniforms)
    {
        state[0] = SampleAccount(state.Mode, uniforms[0]);
        if (uniforms.Length > 1)
            state[1] = market.SampleFactor(state.Date, uniforms[1]);
    }

    /// <summary>What a death pays at the end of its period.</summary>
    protected abstract double DeathBenefit(State state);

    protected abstract double SampleAccount(int mode, double uniform);

    protected ControlLayout LayoutOf(string modeName, int modes, params string[] series) => new()
    {
        Times = Times,
        States = market.FactorName is { } factor ? ["account", factor] : ["account"],
        ModeName = modeName,
        Modes = modes,
        Shocks = market.Normals,
        LeadingShocks = market.LeadingNormals,
        StepsPerDate = market.StepsPerDate,
        Actions = ["withdrawal"],
        Series = ["account", .. series],
        Units = series.Concat(["withdrawal", "account"]).ToDictionary(name => name, _ => "currency"),
        Sampling = StateSampling.Backward,
        Truncation = Truncation,
        Foresight = Foresight.Grid,
    };

    /// <summary>An empty account stays empty, so under a certain rate what is left is a small deterministic programme.</summary>
    protected void ValueEmptyAccount()
    {
        if (market.CertainRate is not { } rate)
            return;
        var values = new double[periods.Length][];
        Span<double> empty = stackalloc double[Layout.Width], memory = stackalloc double[Layout.Width];
        for (int date = periods.Length - 1; date >= 0; date--)
        {
            values[date] = new double[Layout.Modes];
            for (int mode = 0; mode < Layout.Modes; mode++)
            {
                var next = new State(date + 1, mode, empty);
                double best = date + 1 == periods.Length ? Terminal(next) : 0;
                for (int choice = 0; date + 1 < periods.Length && Reaches(date, mode) && choice < Choices(next); choice++)
                {
                    int after = After(next, choice, [], memory, out double reward).Mode;
                    best = Math.Max(best, reward + values[date + 1][after]);
                }

                values[date][mode] = Math.Exp(-rate * (Times[date + 1] - Times[date])) * double.Lerp(DeathBenefit(next), best, periods[date].Survival);
            }
        }

        runOff = values;
    }
}
