using DeepLsmc.Numerics;
using DeepLsmc.Programs;

namespace DeepLsmc.Tests.Support;

/// <summary>Runs one formula on one date, with no contract around it.</summary>
internal static class OneFormula
{
    public const string Key = "contract.coupon";

    /// <param name="text">The formula.</param>
    /// <param name="declare">Gives the scope its names.</param>
    /// <param name="inputs">By name, the rows of the inputs that those use.</param>
    public static float[] Evaluate(string text, Action<Scope> declare, Dictionary<string, Rows> inputs)
    {
        var scope = new Scope(new ProgramBuilder());
        declare(scope);
        Value result = new FormulaCompiler(scope).Number(new Formula(Key, text));
        var program = new DeepLsmc.Programs.Program([new("result", result)], new Dictionary<string, Value>());
        var run = new ProgramRun(new VectorCode(program));
        foreach ((string name, Rows row) in inputs)
            run.Bind(run.PlaceOf(name), row[0]);
        run.Load(row: text, count: 1);
        run.Step(0);
        float[] values = run[run.PlaceOf("result")].ToArray();
        GC.KeepAlive(inputs);
        GC.KeepAlive(run);
        return values;
    }
}
