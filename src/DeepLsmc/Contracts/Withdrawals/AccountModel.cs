using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// What withdrawal contracts share. The state is the account and the market's factors, and the mode is the guarantee's. The
/// account follows the market's price, less the fee.
/// </summary>
internal abstract class AccountModel<TRules> : ControlModel, IBlockModel
    where TRules : struct, IAccountRules
{
    private readonly TRules rules;
    private readonly MarketDrive drive;
    private readonly double initialAccount;

    // By date: what the fee leaves of the account, and the probability of living to the next date.
    private readonly (double Kept, double Survival)[] periods;

    // Shape [date][mode]: the value of going on with an empty account. Null if interest is random.
    private double[][]? runOff;

    protected AccountModel(Account account, TRules rules, Deal deal, ControlSettings settings)
    {
        deal.Market.RequireFund();
        double[] times = account.Times;
        this.rules = rules;
        Times = times;
        drive = new MarketDrive(deal, times, settings);
        initialAccount = account.Fund * deal.Market.InitialPrices()[0] / (deal.StruckIn ?? deal.Market).InitialPrices()[0];
        IReadOnlyList<double> alive = account.Survival ?? [.. times.Select(_ => 1.0)];
        periods = [.. times.Skip(1).Select((end, date) =>
            (Math.Exp(-account.Fee * (end - times[date])), alive[date] > 0 ? Math.Min(1, alive[date + 1] / alive[date]) : 0))];
        Truncation = settings.Truncation ?? (account.Size * Math.Exp(Math.Min(8, 0.5 + drive.Reach)));
    }

    ControlModel IBlockModel.Scalar => this;

    public MarketDrive Drive => drive;

    protected TRules Rules => rules;

    protected double[] Times { get; }

    protected double Truncation { get; }

    public override void Start(ref State state)
    {
        state[0] = initialAccount;
        drive.InitialFactors.CopyTo(state.Values[1..]);
    }

    public override int Choices(State state) => rules.Choices(state.Date, state.Mode);

    public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
    {
        int mode = state.Mode;
        double reward = Act(rules, state.Date, ref mode, choice, ref state[0], out _);
        state.Mode = mode;
        return reward;
    }

    public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch) =>
        drive.Step(this, ref state, shocks);

    public override double Terminal(State state) => rules.Terminal(state.Mode, state[0]);

    public override double? Exact(State state) => state[0] > 0 ? null : runOff?[state.Date][state.Mode];

    public override double Describe(State state, Span<double> inputs)
    {
        (inputs[0], double scale) = rules.Describe(state.Mode, state[0], Truncation);
        Span<float> input = stackalloc float[1];
        for (int entry = 1; entry < state.Values.Length; entry++)
        {
            input[0] = (float)state[entry];
            drive.Tame(entry - 1, input);
            inputs[entry] = input[0];
        }

        return scale;
    }

    public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
    {
        int mode = state.Mode;
        figures[0] = rules.Withdraw(state.Date, ref mode, choice, state[0]);
        figures[1] = state[0];
        figures[2..].Fill(Guarantee(state.Mode));
    }

    /// <summary>The solver replaces the factors by those of simulated paths.</summary>
    public override void Sample(State state, ReadOnlySpan<double> uniforms)
    {
        state[0] = SampleAccount(state.Mode, uniforms[0]);
        drive.InitialFactors.CopyTo(state.Values[1..]);
    }

    public void Choices(StateBlock states, Span<int> counts)
    {
        TRules terms = rules;
        int date = states.Date;
        Span<int> modes = states.Modes;
        for (int path = 0; path < modes.Length; path++)
            counts[path] = terms.Choices(date, modes[path]);
    }

    public void Act(
        StateBlock states, ReadOnlySpan<int> choices, ReadOnlySpan<double> controls, StateBlock posts, Span<double> rewards)
    {
        posts.CopyFrom(states);
        TRules terms = rules;
        int date = posts.Date;
        int width = posts.Width;
        Span<int> modes = posts.Modes;
        Span<double> values = posts.Values;
        Span<double> growths = TRules.Rescales ? posts.Growth : [];
        for (int path = 0; path < modes.Length; path++)
        {
            double growth = 0;
            rewards[path] = choices[path] == IBlockModel.Skip
                ? double.NegativeInfinity
                : Act(terms, date, ref modes[path], choices[path], ref values[path * width], out growth);
            if (TRules.Rescales)
                growths[path] = growth;
        }
    }

    public void Advance(StateBlock posts, StepNoise noise, int branch, StateBlock next, Outcomes outcomes)
    {
        (double kept, double survival) = periods[posts.Date];
        next.CopyFrom(posts);
        next.Date++;
        TRules terms = rules;
        int width = next.Width;
        Span<int> modes = next.Modes;
        Span<double> values = next.Values;
        Span<float> growth = noise[drive.GrowthRow];
        for (int path = 0; path < modes.Length; path++)
            values[path * width] *= growth[path] * kept;
        for (int entry = 1; entry < width; entry++)
        {
            Span<float> factor = noise[drive.FirstFactorRow + entry - 1];
            for (int path = 0; path < modes.Length; path++)
                values[(path * width) + entry] = factor[path];
        }

        Span<double> discounts = outcomes.Discounts.AsSpan(0, modes.Length);
        Span<double> flows = outcomes.Flows.AsSpan(0, modes.Length);
        TensorPrimitives.ConvertTruncating<float, double>(noise[drive.DiscountRow][..modes.Length], discounts);
        flows.Clear();
        for (int path = 0; survival < 1 && path < modes.Length; path++)
            flows[path] = discounts[path] * (1 - survival) * terms.DeathBenefit(modes[path], values[path * width]);
        TensorPrimitives.Multiply(discounts, survival, discounts);
        outcomes.Probabilities.AsSpan(0, modes.Length).Fill(1);
    }

    public void Terminal(StateBlock states, Span<double> values)
    {
        TRules terms = rules;
        Span<int> modes = states.Modes;
        Span<double> entries = states.Values;
        for (int path = 0; path < modes.Length; path++)
            values[path] = terms.Terminal(modes[path], entries[path * states.Width]);
    }

    public void AddExact(StateBlock posts, Span<double> weights, Span<double> totals)
    {
        if (runOff?[posts.Date] is not { } byMode)
            return;
        int width = posts.Width;
        Span<int> modes = posts.Modes;
        Span<double> values = posts.Values;
        for (int path = 0; path < modes.Length; path++)
        {
            // A mask, since a branch on an empty account is too often mispredicted.
            long empty = (BitConverter.DoubleToInt64Bits(values[path * width]) - 1) >> 63;
            double known = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(weights[path]) & empty);
            totals[path] += known * byMode[modes[path]];
            weights[path] -= known;
        }
    }

    public void Describe(StateBlock states, int first, Span<double> weights, Rows inputs)
    {
        TRules terms = rules;
        int width = states.Width;
        double truncation = Truncation;
        Span<int> modes = states.Modes.Slice(first, weights.Length);
        Span<double> values = states.Values[(first * width)..];
        Span<float> accounts = inputs[0];
        for (int lane = 0; lane < modes.Length; lane++)
        {
            (double input, double scale) = terms.Describe(modes[lane], values[lane * width], truncation);
            accounts[lane] = (float)input;
            weights[lane] *= scale;
        }

        for (int entry = 1; entry < width; entry++)
        {
            Span<float> factor = inputs[entry];
            for (int lane = 0; lane < modes.Length; lane++)
                factor[lane] = (float)values[(lane * width) + entry];
            drive.Tame(entry - 1, factor[..modes.Length]);
        }
    }

    /// <summary>The series after the account, if the layout has one.</summary>
    protected virtual double Guarantee(int mode) => 0;

    protected abstract double SampleAccount(int mode, double uniform);

    /// <summary>Uniform in <see cref="IAccountRules.AsShare"/>. A few accounts are empty, as many paths' are.</summary>
    protected double SampleByShare(double size, double uniform)
    {
        double share = Math.Max(0, (1.02 * uniform) - 0.02) * Truncation / (Truncation + size);
        return size * share / (1 - share);
    }

    protected ControlLayout LayoutOf(string modeName, int modes, params string[] series) => new()
    {
        Times = Times,
        States = ["account", .. drive.FactorNames],
        ModeName = modeName,
        Modes = modes,
        Shocks = drive.Normals,
        LeadingShocks = drive.Normals,
        MarketShocks = drive.Normals == 0 ? drive.Shocks : null,
        Actions = ["withdrawal"],
        Series = ["account", .. series],
        Units = series.Concat(["withdrawal", "account"]).ToDictionary(name => name, _ => "currency"),
        Sampling = StateSampling.Backward,
        Truncation = Truncation,
        Foresight = Foresight.Grid,
        Rescales = TRules.Rescales,
    };

    /// <summary>An empty account stays empty, so under a certain rate what is left is a small deterministic programme.</summary>
    protected void ValueEmptyAccount()
    {
        if (drive.CertainDiscounts is not { } discounts)
            return;
        var values = new double[periods.Length][];
        for (int date = periods.Length - 1; date >= 0; date--)
        {
            values[date] = new double[Layout.Modes];
            for (int mode = 0; mode < Layout.Modes; mode++)
            {
                double alive = date + 1 == periods.Length ? rules.Terminal(mode, 0)
                    : Reaches(date, mode) ? BestWhenEmpty(date + 1, mode, values[date + 1])
                    : 0;
                values[date][mode] = discounts[date] * double.Lerp(rules.DeathBenefit(mode, 0), alive, periods[date].Survival);
            }
        }

        runOff = values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Act(TRules terms, int date, ref int mode, int choice, ref double account, out double growth)
    {
        int before = mode;
        double withdrawal = terms.Withdraw(date, ref mode, choice, account);
        account = double.MaxNative(account - withdrawal, 0);
        growth = terms.Rescale(date, choice, ref account);
        return terms.Pays(date, before, withdrawal);
    }

    private double BestWhenEmpty(int date, int mode, double[] goingOn) =>
        Enumerable.Range(0, rules.Choices(date, mode)).Max(choice =>
        {
            int after = mode;
            double account = 0;
            return Act(rules, date, ref after, choice, ref account, out double growth) + (growth * goingOn[after]);
        });
}
