using System.Text.Json;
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
}
