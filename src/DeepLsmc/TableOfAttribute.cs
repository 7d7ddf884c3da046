namespace DeepLsmc;

/// <summary>Marks a property that a model file sets by giving a table, and not a number, under another property's key.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class TableOfAttribute(string key) : Attribute
{
    public string Key => key;
}
