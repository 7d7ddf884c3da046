using System.Text;
using System.Text.Json;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles.Schema;

namespace DeepLsmc.ModelFiles;

/// <summary>The JSON Schema of model files, with which an editor completes and checks them.</summary>
public static class ModelSchema
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <summary>A schema of draft 7 with every section, type and key, and each key's description, default and range.</summary>
    /// <remarks>
    /// The descriptions come from <c>DeepLsmc.xml</c>, which a build copies beside the library. Without that file the schema
    /// checks the same, but describes only the ranges.
    /// </remarks>
    public static string ToJson() => new SectionSchema().Root().ToJsonString(Indented) + "\n";

    /// <summary>Writes it in UTF-8. It replaces an earlier schema of model files, and nothing else.</summary>
    /// <exception cref="InvalidInputException">The place holds something else, or cannot be written.</exception>
    public static void Save(string file)
    {
        string json = ToJson();

        // The first lines name the draft and the title.
        string[] start = [.. json.Split('\n').Take(3)];
        bool IsOwn(string path) =>
            TextFile.Start(path, 1 << 10).Split('\n').Select(line => line.TrimEnd()).Take(3).SequenceEqual(start);
        Destination.Check(file, "schema of model files", IsOwn);
        WholeFile.Guard(file, () => WholeFile.Write(file, Encoding.UTF8.GetBytes(json)));
    }
}
