using System.Text.RegularExpressions;

namespace DeepLsmc.Tests;

public class LayeringTests
{
    private static readonly string[] Floors =
    [
        "Files", "Numerics", "Markets Mortality", "Programs", "Features", "Estimators", "Problems", "Contracts Economics",
        "Policies", "Walks", "Solvers", "Valuation", "Sensitivities Solving", "Books", "Risk", "ModelFiles", "Batches",
    ];

    public static TheoryData<string> Folders => [.. Directory.GetDirectories(Repository.At("src/DeepLsmc")).Select(Path.GetFileName).Except(["bin", "obj"])];

    [Theory]
    [MemberData(nameof(Folders))]
    public void Folder_UsesOnlyThoseBelowIt(string folder)
    {
        static int FloorOf(string name) => Array.FindIndex(Floors, floor => floor.Split(' ').Contains(name));
        string code = string.Concat(Directory.GetFiles(Repository.At($"src/DeepLsmc/{folder}"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText));

        Assert.NotEqual(-1, FloorOf(folder));
        Assert.All(
            Regex.Matches(code, @"(?:using|using static|namespace) DeepLsmc\.(\w+)").Select(match => match.Groups[1].Value).Distinct().Except([folder]),
            used => Assert.True(FloorOf(used) < FloorOf(folder), $"{folder} uses {used}"));
        Assert.Equal(folder == "Estimators", code.Contains("using TorchSharp"));
    }
}
