using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Formulas;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>
/// An annuity's bases and lapses on one block of paths. It knows no solver. One per thread serves any number of contracts: write
/// <see cref="Fund"/>, and call <see cref="MoveTo"/> for each date from 0.
/// </summary>
internal sealed class AnnuityBlock
{
    public const string FundName = "fund";
    public const string BaseName = "base";
    public const string MultiplierKey = "contract.lapse.multiplier";

    // Up to this yearly share of lapses, four terms of a series give its log in single precision, and far sooner.
    private const float LargestInSeries = 0.3f;

    private readonly Rows fund = new(1);
    private readonly Rows maturityBase = new(1);
    private readonly Rows deathBase = new(1);
    private readonly Rows lapseShare = new(1);
    private readonly Scope scope = new();
    private readonly Dictionary<string, CompiledFormula> multipliers = [];
    private double time;

    /// <param name="addRates">Gives the multiplier its short_rate, or withholds it.</param>
    public AnnuityBlock(Action<Scope> addRates)
    {
        scope.Given[FundName] = Operand.Of(fund);
        scope.Given[BaseName] = Operand.Of(maturityBase);
        scope.Given["t"] = Operand.Of(() => Math.Round(time, FormulaScope.TimeDigits));
        addRates(scope);
    }

    /// <summary>In currency, as are the bases.</summary>
    public Span<float> Fund => fund[0];

    /// <summary>After the date's anniversary.</summary>
    public Span<float> MaturityBase => maturityBase[0];

    /// <summary>After the date's anniversary.</summary>
    public Span<float> DeathBase => deathBase[0];

    /// <summary>Of those who are alive and in force, the share that lapses on the date. Unset without a lapse table.</summary>
    public Span<float> LapseShare => lapseShare[0];

    /// <summary>Null if the contract has none.</summary>
    /// <exception cref="InvalidInputException">It uses a name that is not known.</exception>
    public CompiledFormula? MultiplierOf(VariableAnnuity contract)
    {
        if (contract.Lapse?.Multiplier is not { } text)
            return null;
        if (!multipliers.TryGetValue(text, out CompiledFormula? formula))
        {
            formula = new CompiledFormula(FormulaParser.Parse(text, MultiplierKey), text, MultiplierKey, scope);
            multipliers[text] = formula;
        }

        return formula;
    }

    /// <exception cref="InvalidInputException">The multiplier is negative, or no number.</exception>
    public void MoveTo(AnnuityCalendar calendar, int date)
    {
        time = calendar.Times[date];
        if (date == 0 || calendar.IsAnniversary(date))
        {
            MoveBase(calendar, date, calendar.Contract.MaturityTerms, MaturityBase);
            MoveBase(calendar, date, calendar.Contract.DeathTerms, DeathBase);
        }

        if (calendar.Contract.Lapse is null)
            return;
        double rate = calendar.LapseRate(date);
        double period = date == 0 ? 0 : time - calendar.Times[date - 1];
        if (rate > 0 && MultiplierOf(calendar.Contract) is { } multiplier)
            WriteLapseShare((float)rate, (float)period, multiplier.Evaluate());
        else
            LapseShare.Fill((float)(1 - Math.Pow(1 - rate, period)));
    }

    private void MoveBase(AnnuityCalendar calendar, int date, BaseTerms terms, Span<float> bases)
    {
        if (date == 0)
            bases.Fill((float)terms.Start);
        TensorPrimitives.Multiply(bases, (float)calendar.Growth(terms, date), bases);
        if (calendar.Ratchets(terms, date))
            TensorPrimitives.Max(bases, Fund, bases);
    }

    /// <summary>1 − (1 − min(1, rate × multiplier))^period.</summary>
    private void WriteLapseShare(float rate, float period, Span<float> multipliers)
    {
        Span<Vector<float>> multiplier = multipliers.Vectors();
        Span<Vector<float>> share = LapseShare.Vectors();
        Vector<int> sound = Vector<int>.AllBitsSet;
        Vector<int> large = Vector<int>.Zero;
        for (int v = 0; v < share.Length; v++)
        {
            sound &= Vector.GreaterThanOrEqual(multiplier[v], Vector<float>.Zero);
            large |= ((rate * multiplier[v]) - LargestInSeries).AboveZero();

            // With z = q/(2 − q), −log(1 − q) = 2·(z + z³/3 + z⁵/5 + …).
            Vector<float> z = rate * multiplier[v] / (2f - (rate * multiplier[v]));
            Vector<float> square = z * z;
            Vector<float> series = VectorMath.MultiplyAdd(VectorMath.MultiplyAdd(new(1f / 7), square, 1f / 5), square, 1f / 3);
            share[v] = -VectorMath.ExpM1(-2 * period * z * VectorMath.MultiplyAdd(series, square, 1));
        }

        if (sound != Vector<int>.AllBitsSet)
            throw Unsound(multipliers.ToArray());
        for (int v = 0; large != Vector<int>.Zero && v < share.Length; v++)
        {
            Vector<float> stays = 1f - (rate * multiplier[v]);
            Vector<float> leaves = -VectorMath.ExpM1(period * Vector.Log(stays.AtLeast(1e-30f)));
            leaves = Vector.ConditionalSelect(stays.AboveZero(), leaves, Vector<float>.One);
            share[v] = Vector.ConditionalSelect(((rate * multiplier[v]) - LargestInSeries).AboveZero(), leaves, share[v]);
        }
    }

    private InvalidInputException Unsound(float[] multipliers)
    {
        int path = Array.FindIndex(multipliers, figure => !(figure >= 0));
        string where = Invariant($"at t = {time:G6}, where fund is {Fund[path]:G6} and base is {MaturityBase[path]:G6}");
        return new InvalidInputException(MultiplierKey, float.IsNaN(multipliers[path])
            ? $"gives no number {where}. Look for 0 / 0, or the log or the root of a negative number. Guard it with if."
            : Invariant($"gives {multipliers[path]:G6} {where}. It cannot be negative: write max(0, ...) around it."));
    }
}
