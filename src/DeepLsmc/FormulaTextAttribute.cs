namespace DeepLsmc;

/// <summary>Marks text that is a formula, so that a model file may give a plain number instead.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FormulaTextAttribute : Attribute;
