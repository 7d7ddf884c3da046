namespace DeepLsmc;

/// <summary>Marks a key whose default follows from another key, so that the schema of model files states none.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class DerivedDefaultAttribute : Attribute;
