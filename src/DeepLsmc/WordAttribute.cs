using System.Reflection;
using System.Text.Json;

namespace DeepLsmc;

/// <summary>How a model file spells the member of an enumeration, if not as its name in lower case with hyphens.</summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class WordAttribute(string word) : Attribute
{
    public string Word => word;

    /// <summary>Of each member, in their order.</summary>
    public static string[] Of(Type enumeration) => Array.ConvertAll(Enum.GetNames(enumeration), name =>
        enumeration.GetField(name)!.GetCustomAttribute<WordAttribute>()?.Word
        ?? JsonNamingPolicy.KebabCaseLower.ConvertName(name));
}
