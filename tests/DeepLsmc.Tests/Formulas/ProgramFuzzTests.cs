using System.Diagnostics;
using CsCheck;
using DeepLsmc.Numerics;
using DeepLsmc.Programs;

namespace DeepLsmc.Tests.Formulas;

/// <summary>Random programs as vector code, against <see cref="ScalarInterpreter"/>.</summary>
public class ProgramFuzzTests
{
    /// <summary>The paths of a block repeat after so many, so that each meets several lanes.</summary>
    internal const int Paths = 11;

    internal static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("FUZZ_ROUNDS") ?? "150", null);
    internal static readonly double[] Levels = [1.5, -0.25, 3];
    internal static readonly double[] Matrix = [1, 0, -0.5, 0.25, 2, 1, -1, 0.5, 0];

    private static readonly string[] States = ["a", "b", "c"];

    [Fact]
    public void Step_RandomProgram_EqualsTheInterpreter()
    {
        var draws = new FormulaDraws(depth: 3, States, [], inContract: false);
        Gen<Tree> next = Gen.OneOf(FormulaDraws.Clipped(draws.Number), Gen.OneOf<Tree>("a", "b", "c"));
        List<Rounded> seen = [];
        int mostLoops = 0;

        Gen.Select(draws.Number.Array[1, 8], next.Array[States.Length]).ForAll((outputs, nexts) =>
        {
            VectorCode code = Compare(outputs, nexts, dates: 4, seen);
            mostLoops = Math.Max(mostLoops, code.For(Pattern(code, '1')).Loops.Length);
        }, Rounds / 3);

        Assert.InRange(mostLoops, 2, 100);
        Assert.InRange(seen.Average(result => result.Error < 1e-3 && !double.IsNaN(result.Value) ? 1 : 0), 0.6, 1);
        Assert.Contains(seen, result => double.IsNaN(result.Value));
    }

    [Fact]
    public void Step_MoreBranchPatternsThanAreCompiled_EqualsTheInterpreter()
    {
        Gen<Tree> side = new FormulaDraws(depth: 3, States, [], inContract: false).Number;
        static Tree Bit(int place) =>
            new("({0} % {1})", new Tree("floor({0})", new Tree("({0} / {1})", "n", $"{1 << place}")), "2");

        side.Array[2].Array[18].ForAll(sides =>
        {
            Tree[] outputs = [.. sides.Select((pair, place) => new Tree("if({0}, {1}, {2})", [Bit(place % 6), .. pair]))];

            VectorCode code = Compare(outputs, ["b", "c", "a"], dates: 56, []);

            Assert.Same(code.For(Pattern(code, VectorCode.Open)), code.For(Pattern(code, '0')));
        }, Math.Max(1, Rounds / 150));
    }

    [Theory]
    [InlineData("DOTNET_EnableAVX512")]
    [InlineData("DOTNET_EnableHWIntrinsic")]
    public void Step_WithNarrowerOrNoVectorInstructions_EqualsTheInterpreter(string feature)
    {
        string test = $"{typeof(ProgramFuzzTests).FullName}.{nameof(Step_RandomProgram_EqualsTheInterpreter)}";
        var start = new ProcessStartInfo("dotnet", [typeof(ProgramFuzzTests).Assembly.Location, "-method", test, "-noColor"])
        {
            RedirectStandardOutput = true,
            Environment = { [feature] = "0", ["FUZZ_ROUNDS"] = $"{Rounds / 5}" },
        };

        using Process process = Process.Start(start);

        string output = process.StandardOutput.ReadToEnd();
        Assert.True(output.Contains("Total: 1, Errors: 0, Failed: 0"), output);
    }

    /// <summary>A multiple of a quarter from −2 to 3.5, so that ties are common and most arithmetic is exact.</summary>
    internal static double Quote(int asset, int date, int path) =>
        ((((path % Paths) + 1) * ((5 * asset) + (date * date) + 3) % 23) - 8) / 4.0;

    internal static ScalarInterpreter Interpreter() => new()
    {
        Names = { ["levels"] = [.. Levels], ["M"] = [.. Matrix] },
    };

    private static string Pattern(VectorCode code, char side) => new(side, code.Program.Conditions.Length);

    private static VectorCode Compile(Tree[] outputs, Tree[] nexts)
    {
        var builder = new ProgramBuilder();
        var scope = new Scope(builder);
        scope.Given["n"] = builder.Read((_, date, _) => date + 1, Varies.Date);
        scope.Given["t"] = builder.Read((_, date, _) => date / 4.0, Varies.Date);
        scope.Given["S"] = Operand.ListOf([builder.Input("0"), builder.Input("1"), builder.Input("2")]);
        scope.Given["levels"] = Operand.ListOf([.. Levels.Select(level => builder.Read((_, _, _) => level, Varies.Row))]);
        scope.Given["M"] = new Operand([.. Matrix.Select(builder.Constant)], 3, 3);
        foreach (string state in States)
            scope.Given[state] = builder.Input(state);
        Value ValueOf(Tree tree) => new FormulaCompiler(scope).Number(new Formula(OneFormula.Key, $"{tree}"));
        return new VectorCode(new DeepLsmc.Programs.Program(
            outputs.Select((tree, place) => KeyValuePair.Create($"output {place}", ValueOf(tree))),
            States.Zip(nexts.Select(ValueOf)).ToDictionary()));
    }

    /// <summary>The states start at 0, and all move at once.</summary>
    private static VectorCode Compare(Tree[] outputs, Tree[] nexts, int dates, List<Rounded> seen)
    {
        VectorCode code = Compile(outputs, nexts);
        var run = new ProgramRun(code);
        ScalarInterpreter plain = Interpreter();
        Rounded[][] states = [.. Enumerable.Repeat(new Rounded[States.Length], Paths)];
        run.Load(row: code, dates);
        for (int date = 0; date < dates; date++)
        {
            Rows prices = Make.Rows(3, (asset, path) => Quote(asset, date, path));
            for (int asset = 0; asset < 3; asset++)
                run.Bind(run.PlaceOf($"{asset}"), prices[asset]);
            run.Step(date);
            GC.KeepAlive(prices);
            for (int path = 0; path < Paths; path++)
            {
                plain.Names["n"] = [date + 1];
                plain.Names["t"] = [date / 4.0];
                plain.Names["S"] = [.. Enumerable.Range(0, 3).Select(asset => Quote(asset, date, path))];
                foreach ((string name, Rounded value) in States.Zip(states[path]))
                    plain.Names[name] = [value];
                foreach ((int place, Tree output) in outputs.Index())
                {
                    seen.Add(plain.Evaluate(output)[0]);
                    AssertLanes(seen[^1], run[run.PlaceOf($"output {place}")], path, () => $"{output} on date {date}");
                }

                states[path] = [.. nexts.Select(next => plain.Evaluate(next)[0])];
            }
        }

        return code;
    }

    internal static void AssertLanes(Rounded expected, ReadOnlySpan<float> row, int path, Func<string> what)
    {
        for (int lane = path; lane < row.Length; lane += Paths)
        {
            if (!expected.Admits(row[lane]))
                Assert.Fail($"Path {lane} has {row[lane]} for {expected}: {what()}");
        }
    }
}
