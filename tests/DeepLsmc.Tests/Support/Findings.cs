using static System.FormattableString;

namespace DeepLsmc.Tests.Support;

/// <summary>Collects the checks on one run, so that a failure shows its command and all of its figures.</summary>
internal sealed class Findings
{
    private readonly List<string> lines = [];
    private readonly List<string> failures = [];

    public Findings(string command)
    {
        lines.Add(command);

        // An exception's report shows the output too.
        TestContext.Current.TestOutputHelper.WriteLine(command);
    }

    public void Note(FormattableString figures)
    {
        lines.Add(Invariant(figures));
        TestContext.Current.TestOutputHelper.WriteLine(lines[^1]);
    }

    public void AtMost(double figure, double limit, string fault)
    {
        if (!(figure <= limit))
            failures.Add(Invariant($"{fault}: {figure:G4} exceeds {limit:G4}."));
    }

    public void Verify() => Assert.True(failures.Count == 0, string.Join('\n', failures.Concat(lines)));
}
