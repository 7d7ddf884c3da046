using System.Globalization;
using System.Text.Json.Nodes;

namespace DeepLsmc.Tests.Cli;

public sealed class SolveForCommandTests : IDisposable
{
    private const string Few = "--set simulation={training_paths=4096,test_paths=8192}";
    private const string European = $"{Few} --set contract.exercise=european --set contract.dates=10";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("strike")]
    [InlineData("Contract.Strike")]
    public void Fee_ForAStrike_GivesTheKeyTheTargetAndBothBounds(string key)
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");

        JsonNode result = JsonNode.Parse(Output($"fee put --for {key} --target 2.5 --json {European}"));

        Assert.Equal(("contract.strike", 2.5), ((string)result["key"], (double)result["target"]));
        Assert.Equal(2.5, Put(36, (double)result["value"]), 0.01);
        Assert.InRange((double)result["value"], (double)result["lower_bound"], (double)result["upper_bound"]);
        Assert.Equal(0, (double)result["discretisation_error"]);
    }

    [Fact]
    public void Fee_ForTheFee_IsTheFairFee()
    {
        const string Words = $"fee variable-annuity-gbm --json --set contract.dates_per_year=1 {Few}";

        JsonNode named = JsonNode.Parse(Output($"{Words} --for fee --target 100"));

        Assert.Equal((double)JsonNode.Parse(Output(Words))["value"], (double)named["value"]);
    }

    [Fact]
    public void Fee_WithAReport_ShowsBothBoundsAndPlotsThePriceAgainstTheKey()
    {
        string text = Output($"fee put --for strike --target 3 --set contract.dates=5 {Few} --report {folder["strike.html"]}");

        Assert.Matches(@"^contract\.strike +3\d\.\d+ ± 0\.\d+\s", text);
        Assert.Contains("Lower bound", text);
        Assert.Contains("Price against strike", File.ReadAllText(folder["strike.html"]));
    }

    [Fact]
    public void Batch_ForAStrike_SolvesEachRowAndReusesOnlyTheSameTarget()
    {
        File.WriteAllText(folder["rows.csv"], "market.spot\n36\n44\n");
        string words = $"batch put {folder["rows.csv"]} --out {folder["out"]} --fee --for strike --json {European} --target";
        int Reused(int target) => (int)JsonNode.Parse(Output($"{words} {target}"))["reused"];

        Assert.Equal([0, 0, 2], [Reused(3), Reused(2), Reused(2)]);

        string[][] rows = [.. File.ReadAllLines(Path.Combine(folder["out"], "results.csv")).Select(line => line.Split(','))];
        double Cell(int row, string name) => double.Parse(rows[row][Array.IndexOf(rows[0], name)], CultureInfo.InvariantCulture);
        Assert.Equal(2, Put(36, Cell(1, "value")), 0.01);
        Assert.Equal(2, Put(44, Cell(2, "lower_bound")), 0.01);
    }

    [Theory]
    [InlineData("fee put --for strke --target 3", "Did you mean strike?")]
    [InlineData("fee put --for dates --target 3", "whole number")]
    [InlineData("fee put --for right --target 3", "not one real number")]
    [InlineData("fee put --for maturity --target 3", "changes the contract's dates")]
    [InlineData("fee put --for market.spot --target 3", "only the contract's keys")]
    [InlineData("fee put --for strike", "--target is missing")]
    [InlineData("fee put --for strike --target 2,5", "--target must be a number")]
    [InlineData("fee put --for strike --target nan", "--target must be a number")]
    [InlineData("fee put --for strike --target -1 --set contract.dates=2", "No contract.strike gives a price of -1")]
    [InlineData("fee put --target 3", "no fee to solve for")]
    [InlineData("fee dice --for strike --target 3", "has no [contract]")]
    [InlineData("fee gmwb --for dates_per_year", "whole number")]
    [InlineData("fee gmwb --for withdrawal_rate", "changes the contract's dates")]
    [InlineData("fee gmwb --for premium", "It cannot be the premium")]
    [InlineData("fee variable-annuity-gbm --target 5 --set contract.dates_per_year=1", "No such fee exists. The target is 5")]
    [InlineData("fee variable-annuity-gbm --for surrender_charge --set contract.surrender=false", "does not move the price")]
    [InlineData("batch put rows.csv --out nowhere --for strike", "need --fee")]
    public void Fee_WhatCannotBeSolved_ExitsWithTwoAndSaysWhy(string words, string cause)
    {
        (int code, string output, string error) = Run(words);

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(cause, error);
    }

    private static double Put(double spot, double strike) => BlackScholes.Put(spot, strike, 0.06, 0, 0.2, 1);

    private static (int Code, string Output, string Error) Run(string words) =>
        CommandLineTests.Run([.. words.Split(' ').Select((word, index) => index == 1 ? Make.ModelPath(word) : word)]);

    private static string Output(string words)
    {
        (int code, string output, string error) = Run(words);
        Assert.True(code == 0, error);
        return output;
    }
}
