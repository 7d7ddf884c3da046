namespace DeepLsmc;

/// <summary>The word that a model file writes for a null setting.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class AbsentAsAttribute(string word) : Attribute
{
    public string Word => word;
}
