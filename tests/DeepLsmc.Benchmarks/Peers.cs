using System.Diagnostics;
using QLNet;

namespace DeepLsmc.Benchmarks;

/// <summary>One run of any engine.</summary>
internal readonly record struct Trial(double Value, double StandardError, double Seconds);

/// <summary>Other libraries' Longstaff-Schwartz engines, with antithetic pairs, and a quarter as many to calibrate on.</summary>
internal static class Peers
{
    public static Trial[] QuantLib(string problem, int degree, int pairs, int seeds) =>
        Python(seeds, "quantlib.py", problem, $"{degree}", $"{pairs}", $"{seeds}");

    /// <summary>The shipped swaption on a tree or a grid of a size. These have no standard error.</summary>
    public static Trial QuantLibSwaption(string engine, int size) => Python(1, "quantlib_swaption.py", engine, $"{size}")[0];

    /// <summary>The shipped swing, by finite differences.</summary>
    public static Trial QuantLibSwing(int steps, int nodes) => Python(1, "quantlib_swing.py", $"{steps}", $"{nodes}")[0];

    public static Trial[] QLNetPut(int degree, int pairs, int seeds) => [.. Enumerable.Range(1, seeds).Select(seed =>
    {
        var (today, days) = (new Date(4, 1, 2021), new Actual365Fixed());
        Settings.setEvaluationDate(today);
        Handle<YieldTermStructure> Curve(double level) => new(new FlatForward(today, level, days));
        var process = new BlackScholesMertonProcess(
            new Handle<Quote>(new SimpleQuote(36)), Curve(0), Curve(0.06), new Handle<BlackVolTermStructure>(new BlackConstantVol(today, new NullCalendar(), 0.2, days)));
        var option = new VanillaOption(new PlainVanillaPayoff(Option.Type.Put, 40), new AmericanExercise(today, today + 365));
        option.setPricingEngine(new MakeMCAmericanEngine<PseudoRandom>(process).withSteps(50).withAntitheticVariate().withSamples(pairs)
            .withCalibrationSamples(pairs / 4).withPolynomOrder(degree).withSeed((ulong)seed).value());
        double seconds = Clock.Once(() => option.NPV());
        return new Trial(option.NPV(), option.errorEstimate(), seconds);
    })];

    /// <summary>It runs in the Python that the variable PYTHON names, or else in Debian's.</summary>
    private static Trial[] Python(int count, string script, params string[] arguments)
    {
        string program = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";
        var start = new ProcessStartInfo(program, [$"tests/DeepLsmc.Benchmarks/{script}", .. arguments])
        {
            RedirectStandardOutput = true,
        };
        using Process python = Process.Start(start);
        Trial[] trials = [.. python.StandardOutput.ReadToEnd().Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.Parse(word, null))
            .Chunk(3)
            .Select(figures => new Trial(figures[0], figures[1], figures[2]))];
        return trials.Length == count
            ? trials
            : throw new InvalidOperationException("QuantLib did not run. On Debian: apt-get install quantlib-python.");
    }
}
