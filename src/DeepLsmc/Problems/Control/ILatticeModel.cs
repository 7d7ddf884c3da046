namespace DeepLsmc.Problems;

/// <summary>A model whose best actions on a known path are found on a lattice of its states.</summary>
internal interface ILatticeModel
{
    /// <summary>
    /// For each entry of the state, its nodes in increasing order. One that no action moves needs only the path's own.
    /// </summary>
    /// <param name="own">The known path's state on the date.</param>
    /// <param name="mode">Of the nodes.</param>
    /// <param name="afterAction">Whether the path's state and the nodes are post-action states.</param>
    double[][] Axes(State own, int mode, bool afterAction);
}
