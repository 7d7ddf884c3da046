namespace DeepLsmc.Estimators;

/// <summary>A run of fits that carries something from each to the next, and so must save it for a training to resume.</summary>
internal interface IWarmFitter
{
    Weights ExportState();

    void RestoreState(Weights state);
}
