using CsCheck;
using DeepLsmc.Numerics;
using DeepLsmc.Programs;

namespace DeepLsmc.Tests.Formulas;

public class LanguageTests
{
    private const string Key = OneFormula.Key;

    private static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("FUZZ_ROUNDS") ?? "150", null);
    private static readonly double[] Numbers = [-2.5, -1, 0, 0.5, 1, 2, 3, 7.25];

    private static readonly string[] Tokens =
    [
        "a", "b", "S", "S[1]", "S[9]", "strike", "0", "1", "2.5", "1e39", "1e", ".", "+", "-", "*", "/", "%",
        "^", "<", "<=", "==", "!=", "=", "and", "or", "not", "(", ")", "[", "]", ",", "if(", "min(", "mean(", "log(",
        "max()", "@", ":", "70%", "2028-12-15", "mix", " ", "\n", "\0", "é", "\"",
    ];

    private static readonly Dictionary<string, Func<double, double, double>> Plain = new()
    {
        ["a + b"] = (a, b) => a + b,
        ["a - b"] = (a, b) => a - b,
        ["a * b"] = (a, b) => a * b,
        ["a / b"] = (a, b) => a / b,
        ["a % b"] = (a, b) => ((a % b) + b) % b,
        ["a ^ b"] = Math.Pow,
        ["a ^ 2"] = (a, _) => a * a,
        ["-a"] = (a, _) => -a,
        ["a < b"] = (a, b) => a < b ? 1 : 0,
        ["a <= b"] = (a, b) => a <= b ? 1 : 0,
        ["a > b"] = (a, b) => a > b ? 1 : 0,
        ["a >= b"] = (a, b) => a >= b ? 1 : 0,
        ["a == b"] = (a, b) => a == b ? 1 : 0,
        ["a != b"] = (a, b) => a != b ? 1 : 0,
        ["a and b"] = (a, b) => a != 0 && b != 0 ? 1 : 0,
        ["a or b"] = (a, b) => a != 0 || b != 0 ? 1 : 0,
        ["not a"] = (a, _) => a == 0 ? 1 : 0,
        ["abs(a)"] = (a, _) => Math.Abs(a),
        ["exp(a)"] = (a, _) => Math.Exp(a),
        ["log(a)"] = (a, _) => Math.Log(a),
        ["sqrt(a)"] = (a, _) => Math.Sqrt(a),
        ["floor(a)"] = (a, _) => Math.Floor(a),
        ["ceil(a)"] = (a, _) => Math.Ceiling(a),
        ["round(a)"] = (a, _) => Math.Round(a, MidpointRounding.AwayFromZero),
        ["plus(a)"] = (a, _) => Math.Max(a, 0),
        ["clip(a, -1, b)"] = (a, b) => Math.Min(Math.Max(a, -1), b),
        ["1 + ncdf(a)"] = (a, _) => 1 + (MathNet.Numerics.SpecialFunctions.Erfc(-a / Math.Sqrt(2)) / 2),
        ["if(a, b, 9)"] = (a, b) => a != 0 ? b : 9,
        ["min(a, b, 1)"] = (a, b) => Math.Min(Math.Min(a, b), 1),
        ["max(a, b, 1)"] = (a, b) => Math.Max(Math.Max(a, b), 1),
        ["sum(a, b, 1)"] = (a, b) => a + b + 1,
        ["mean(a, b, 1)"] = (a, b) => (a + b + 1) / 3,
        ["if(a > 0, log(a), b)"] = (a, b) => a > 0 ? Math.Log(a) : b,
        ["if(sqrt(a) > 1, 1, 2)"] = (a, _) => a < 0 ? double.NaN : a > 1 ? 1 : 2,
        ["a >= 0 and sqrt(a) > 1"] = (a, _) => a > 1 ? 1 : 0,
        ["a < 0 or sqrt(a) > 1"] = (a, _) => a is < 0 or > 1 ? 1 : 0,
        ["max(sqrt(a), b)"] = (a, b) => Math.Max(Math.Sqrt(a), b),
        ["sqrt(a) ^ 0"] = (a, _) => a < 0 ? double.NaN : 1,
    };

    public static TheoryData<string> Operations => [.. Plain.Keys];

    [Theory]
    [InlineData("1 + 2 * 3", 7)]
    [InlineData("(1 + 2) * 3", 9)]
    [InlineData("10 - 4 - 3", 3)]
    [InlineData("24 / 4 / 3", 2)]
    [InlineData("2 * 7 % 4", 2)]
    [InlineData("-7 % 4", 1)]
    [InlineData("-2 ^ 2", -4)]
    [InlineData("2 ^ 3 ^ 2", 512)]
    [InlineData("2 ^ -1 ^ 2", 0.5)]
    [InlineData("1 - - + 2", 3)]
    [InlineData("3 > 1 + 1", 1)]
    [InlineData("not 1 == 2", 1)]
    [InlineData("not 0 and 0", 0)]
    [InlineData("1 or 1 and 0", 1)]
    [InlineData(" 1.5e1 +\n.25 + 25E-2 ", 15.5)]
    [InlineData("STRIKE + notional", 43)]
    [InlineData("strike * 80% + 20", 52)]
    [InlineData("strike * 80 % - 2", 30)]
    [InlineData("50%-1", -0.5)]
    [InlineData("(25%) + [50%][1] + max(25%, 0)", 1)]
    [InlineData("notional%2 + 7%4 + 7%(4) + 7%notional", 8)]
    [InlineData("7 % -4", -1)]
    [InlineData("1 > 50% and 100%", 1)]
    [InlineData("2028-12-15 - 2028-1-1", 349)]
    [InlineData("2028 - 12 - 15", 2001)]
    public void Evaluate_Precedence_IsThatOfTheManual(string text, double expected) => Assert.Equal(expected, Evaluate(text)[0]);

    [Theory]
    [InlineData("0.6 % 0.2 == 0")]
    [InlineData("0.4166666666667 % (1 / 12) == 0")]
    [InlineData("0.0833333333333 == 1 / 12")]
    [InlineData("1.3 % 1 <= 0.3")]
    [InlineData("not 0.1 * 3 > 0.3")]
    [InlineData("floor(0.0833333333333 * 12) == 1")]
    [InlineData("1e-12 != 0 and 1.000001 > 1")]
    public void Evaluate_SharedNumbers_IgnoreRoundingAlone(string text) => Assert.Equal(1, Evaluate(text)[0]);

    [Theory]
    [MemberData(nameof(Operations))]
    public void Evaluate_EachOperation_MatchesPlainCodeOnRowsAndOnSharedNumbers(string text)
    {
        float[] rows = Evaluate(text);

        for (int path = 0; path < Numbers.Length * Numbers.Length; path++)
        {
            var scope = new Scope(new ProgramBuilder());
            scope.Given["a"] = scope.Builder.Constant(First(path));
            scope.Given["b"] = scope.Builder.Constant(Second(path));
            double expected = Plain[text](First(path), Second(path));
            AssertClose(expected, rows[path]);
            AssertClose(expected, (double)new FormulaCompiler(scope).Number(new Formula(Key, text)).Source);
        }
    }

    [Theory]
    [InlineData("S[2]", 20)]
    [InlineData("min(S)", 10)]
    [InlineData("max(S, 35)", 35)]
    [InlineData("sum(S * S / 10)", 140)]
    [InlineData("mean(S, 60)", 30)]
    [InlineData("sum(S > 15)", 2)]
    [InlineData("sum(if(S > 15, S, 1))", 51)]
    [InlineData("max(S - mean(S))", 10)]
    [InlineData("min(strike - S)", 10)]
    [InlineData("sum(S / max(S, 60))", 1)]
    [InlineData("max(S, 35) + sum(1)", 36)]
    [InlineData("sum(plus(S - 15))", 20)]
    [InlineData("sum([1, S[2:3], [4]] * [1, 2, 3, 4])", 147)]
    [InlineData("S[S[1] / 5] + [1, 2][S[1]] + [1, 2][7]", 24)]
    [InlineData("sum((mix @ S) * [1, 10]) + mix[2][1]", 3344)]
    [InlineData("[1, -1] @ mix @ S", -180)]
    [InlineData("sum(interpolate(S - 5, [10, 20], [1, 3]))", 6)]
    public void Evaluate_List_GoesEntryByEntry(string text, double expected) =>
        Assert.All(Evaluate(text), value => Assert.Equal(expected, value));

    [Theory]
    [InlineData("", 1, "a number, a name or a bracket")]
    [InlineData("1 + * 2", 5, "a number, a name or a bracket")]
    [InlineData("(1 + 2", 7, "closing bracket")]
    [InlineData("1 + 2)", 6, "closes none")]
    [InlineData("2 a", 3, "an operator")]
    [InlineData("a = 1", 3, "write ==")]
    [InlineData("a && b", 3, "write and")]
    [InlineData("1 < a < 2", 7, "do not chain")]
    [InlineData("0,5", 2, "Decimals take a point")]
    [InlineData("1 + 1e39", 5, "too large")]
    [InlineData("1.2.3", 1, "no number")]
    [InlineData("1 + strke", 5, "Did you mean strike?")]
    [InlineData("s[1]", 1, "Did you mean S? Letter case counts")]
    [InlineData("2 * sqr(a)", 5, "Did you mean sqrt?")]
    [InlineData("if(a, 1)", 1, "takes 3 arguments, but has 2")]
    [InlineData("exp(1, 2)", 1, "takes 1 argument, but has 2")]
    [InlineData("S[0]", 1, "from 1 to 3")]
    [InlineData("S[4]", 1, "from 1 to 3")]
    [InlineData("[1, 2][1.5]", 1, "a whole number from 1")]
    [InlineData("S[a:2]", 1, "the same on every date and path")]
    [InlineData("sum(S * mix[1][1:2])", 7, "S has 3 entries, but a row of mix[1:2] has 2")]
    [InlineData("sum(S @ mix)", 7, "S has 3 entries, but mix has 2 rows of 3")]
    [InlineData("a > 11/15/2028", 5, "year-month-day")]
    [InlineData("a > 15.11.2028", 5, "year-month-day")]
    [InlineData("a > 2028/11/15", 5, "year-month-day")]
    [InlineData("a > 2028-02-30", 5, "no such date")]
    [InlineData("80% a", 3, "80% * S")]
    [InlineData("a% + 20", 2, "80% * S")]
    [InlineData("a[1]", 1, "takes no index")]
    [InlineData("sum(2 * max(S - 15, 0))", 9, "write if(a > b, a, b)")]
    [InlineData("mean(min(S, 15))", 6, "write if(a < b, a, b)")]
    [InlineData("ln(a)", 1, "write log")]
    [InlineData("S(1)", 1, "Write S[1]")]
    [InlineData("a(1 + b)", 1, "Write * to multiply")]
    [InlineData("1 - SS", 5, "Did you mean S?")]
    [InlineData("2 ** 3", 4, "write ^")]
    [InlineData("a% * 5", 4, "80% * S")]
    [InlineData("a − 1", 3, "hyphen")]
    [InlineData("max(a - 1,000, 0)", 11, "thousands")]
    public void Compile_Fault_NamesTheKeyTheColumnAndTheRemedy(string text, int column, string reason)
    {
        InvalidInputException fault = Assert.Throws<InvalidInputException>(() => Evaluate(text));

        Assert.Equal(Key, fault.Key);
        Assert.Contains($"column {column} of", fault.Message);
        Assert.Contains(reason, fault.Message);
    }

    [Theory]
    [InlineData("min(a, 1,500)", "1,500 at column 8")]
    [InlineData("min(a,12,500)", "12,500 at column 7")]
    [InlineData("max(a - 1,5, 0)", "1,5 at column 9")]
    [InlineData("a > 11/15/28", "11/15/28 at column 5")]
    [InlineData("max(0,100-a) + if(a,1,500) + min(1,2) + 1/12", null)]
    public void Doubts_CommasAndSlashesWithinNumbers_AreQuestioned(string text, string place)
    {
        string[] doubts = [.. new Formula(Key, text).Doubts()];

        Assert.Equal(place is null ? 0 : 1, doubts.Length);
        Assert.All(doubts, doubt => Assert.Contains(place, doubt));
    }

    [Fact]
    public void Compile_ListAsResult_IsRefused() =>
        Assert.Contains("gives 3 numbers", Assert.Throws<InvalidInputException>(() => Evaluate("S - 1")).Message);

    [Theory]
    [InlineData(" ", "", 19_999, "limit is 20000")]
    [InlineData("(", ")", 32, "more than 32 deep")]
    [InlineData("abs(", ")", 32, "more than 32 deep")]
    [InlineData("", "+a", 300, "more than 300 operations")]
    [InlineData("-", "", 300, "more than 300 operations")]
    [InlineData("1^", "", 300, "more than 300 operations")]
    public void Parse_Limit_IsReachedAndNotPassed(string before, string after, int most, string reason)
    {
        string Text(int count) =>
            $"{string.Concat(Enumerable.Repeat(before, count))}a{string.Concat(Enumerable.Repeat(after, count))}";

        Evaluate(Text(most));

        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => Evaluate(Text(most + 1))).Message);
    }

    [Fact]
    public void Compile_AnyTokens_AreWorkedOutOrRefused() =>
        Gen.OneOf(Tokens).Array[0, 12].ForAll(tokens => EvaluateOrRefuse(string.Concat(tokens)), 10 * Rounds);

    [Fact]
    public void Compile_GoodFormulaWithOneEdit_IsWorkedOutOrRefused()
    {
        Gen<string> good = Gen.OneOf(Plain.Keys.ToArray());
        Gen<string> nested = Gen.Select(good, good, (outer, inner) => outer.Replace(" b", $" ({inner})"));

        Gen.Select(nested, Gen.Int[0, 99], Gen.OneOf(Tokens)).ForAll((text, place, token) =>
        {
            Evaluate(text);
            EvaluateOrRefuse(text.Insert(place % text.Length, token));
            EvaluateOrRefuse(text.Remove(place % text.Length, 1));
        }, 5 * Rounds);
    }

    private static double First(int path) => Numbers[path % Numbers.Length];

    private static double Second(int path) => Numbers[path / Numbers.Length % Numbers.Length];

    private static float[] Evaluate(string text)
    {
        Dictionary<string, Rows> inputs = new()
        {
            ["a"] = Make.Rows(1, (_, path) => First(path)),
            ["b"] = Make.Rows(1, (_, path) => Second(path)),
            ["1"] = Make.Rows(1, (_, _) => 10),
            ["2"] = Make.Rows(1, (_, _) => 20),
            ["3"] = Make.Rows(1, (_, _) => 30),
        };
        return OneFormula.Evaluate(text, scope =>
        {
            ProgramBuilder builder = scope.Builder;
            scope.Given["a"] = builder.Input("a");
            scope.Given["b"] = builder.Input("b");
            scope.Given["S"] =
                Operand.ListOf([builder.Input("1"), builder.Input("2"), builder.Input("3")]) with { IsByAsset = true };
            scope.Named["strike"] = builder.Constant(40);
            scope.Named["notional"] = builder.Constant(3);
            scope.Named["mix"] = new Operand([.. Enumerable.Range(1, 6).Select(entry => builder.Constant(entry))], 2, 3);
            scope.TimeOf = day => builder.Constant(day.DayNumber - new DateOnly(2028, 1, 1).DayNumber);
        }, inputs);
    }

    private static void EvaluateOrRefuse(string text)
    {
        try
        {
            Assert.Equal(Rows.Width, Evaluate(text).Length);
        }
        catch (InvalidInputException fault)
        {
            Assert.Equal(Key, fault.Key);
        }
    }

    private static void AssertClose(double expected, double actual) =>
        Assert.Equal(expected, actual, double.IsFinite(expected) ? 1e-6 * Math.Abs(expected) : 0);
}
