namespace DeepLsmc;

/// <summary>Marks a key that a model file must give, though C# may set its <see cref="TableOfAttribute"/> form instead.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class RequiredKeyAttribute : Attribute;
