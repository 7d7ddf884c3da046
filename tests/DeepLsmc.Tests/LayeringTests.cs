using System.Text.RegularExpressions;

namespace DeepLsmc.Tests;

/// <summary>
/// A type keeps its namespace whatever its folder, so the floors are checked by the types that each file names.
/// </summary>
public partial class LayeringTests
{
    private static readonly string[] Floors =
    [
        "Files", "Numerics", "Readers", "Markets Mortality", "Programs", "Features", "Estimators", "Problems",
        "Contracts Economics", "Policies", "Walks", "Solvers", "Valuation", "Sensitivities Solving", "Books", "Risk",
        "ModelFiles", "Batches",
    ];

    private static readonly string Library = Repository.At("src/DeepLsmc");

    private static readonly Source[] Sources =
    [
        .. from folder in Directory.GetDirectories(Library).Select(Path.GetFileName).Except(["bin", "obj"])
           from file in Directory.GetFiles(Path.Combine(Library, folder), "*.cs", SearchOption.AllDirectories)
           select new Source(folder, Path.GetFileName(file), File.ReadAllText(file)),
    ];

    public static TheoryData<string> Folders => [.. Sources.Select(source => source.Folder).Distinct()];

    [Theory]
    [MemberData(nameof(Folders))]
    public void Folder_UsesOnlyThoseBelowIt(string folder)
    {
        Source[] own = [.. Sources.Where(source => source.Folder == folder)];

        Assert.NotEqual(-1, FloorOf(folder));
        Assert.All(own.SelectMany(Breaches), Assert.Fail);
        Assert.Equal(folder == "Estimators", own.Any(source => source.Code.Contains("using TorchSharp")));
    }

    [Theory]
    [InlineData("namespace DeepLsmc.Valuation; class A { Unknown b; }", true)]
    [InlineData("using DeepLsmc.Books; namespace DeepLsmc.Valuation; class A { int b = RowFigures.Count; }", true)]
    [InlineData("namespace DeepLsmc.Valuation; class A { string b = $\"{Unknown.FeeKey}\"; }", true)]
    [InlineData("namespace DeepLsmc.Valuation; class A { string b = \"Unknown key\"; } // Unknown", false)]
    public void TypeOfAHigherFloor_IsFoundInCodeOnly(string code, bool found) =>
        Assert.Equal(found, Breaches(new Source("Valuation", "A.cs", code)).Any());

    private static int FloorOf(string folder) => Array.FindIndex(Floors, floor => floor.Split(' ').Contains(folder));

    /// <summary>A partial class belongs to the lowest floor that has a part of it.</summary>
    private static IEnumerable<string> Breaches(Source user) =>
        from source in Sources
        where user.Sees(source.Namespace)
        from type in source.Declares
        where user.Names.Contains(type)
        group source.Folder by type into declared
        let home = declared.MinBy(FloorOf)
        where home != user.Folder && FloorOf(home) >= FloorOf(user.Folder)
        select $"{user.Folder}/{user.File} uses {declared.Key} of {home}";

    [GeneratedRegex(@"//.*|'(?:\\.|[^'])'|\$?""(?:\\.|[^""\\\n])*""")]
    private static partial Regex Prose();

    [GeneratedRegex(@"(?m)^(?:public|internal) [a-z ]*(?:class|struct|record|enum|interface|delegate \S+) ([A-Z]\w*)")]
    private static partial Regex Declaration();

    // Neither a member, nor the label of an argument, nor a name that is being declared or set.
    [GeneratedRegex(@"(?<![\w.]|\b(?:double|int|string|bool) )[A-Z]\w*\b(?!:| =[ >]| \{ get)")]
    private static partial Regex TypeName();

    private sealed class Source(string folder, string file, string text)
    {
        public string Folder => folder;

        public string File => file;

        /// <summary>Without comments, and of a string only its holes.</summary>
        public string Code { get; } = Prose().Replace(text, prose =>
            prose.Value[0] == '$' ? string.Concat(Regex.Matches(prose.Value, "{[^}]*}").Select(hole => hole.Value)) : "");

        public string Namespace => field ??= Regex.Match(Code, @"namespace ([\w.]+)").Groups[1].Value;

        public string[] Declares => field ??= [.. Declaration().Matches(Code).Select(match => match.Groups[1].Value)];

        public HashSet<string> Names => field ??= [.. TypeName().Matches(Code).Select(match => match.Value)];

        public bool Sees(string other) =>
            $"{Namespace}.".StartsWith($"{other}.", StringComparison.Ordinal) || Code.Contains($"using {other};");
    }
}
