namespace DeepLsmc;

/// <summary>Marks a time in years from now, or a list of them. A model with a valuation date may give each as a date.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class TimeAttribute : Attribute
{
    /// <summary>Whether a date may lie before the valuation date.</summary>
    public bool MayHavePassed { get; init; }
}
