namespace DeepLsmc;

/// <summary>A setting that is either a number or a list. Model files reach it through its implicit conversions.</summary>
internal interface IOneOrMany
{
    /// <summary>The number or the array, as a model file would hold it.</summary>
    object Given { get; }
}
