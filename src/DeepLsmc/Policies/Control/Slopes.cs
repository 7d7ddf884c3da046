using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Central differences of a fitted function in each entry of post-action states.</summary>
internal static class Slopes
{
    // Relative to the entry. Fits are single precision, so a shorter step would measure their rounding.
    private const double Step = 0.004;

    /// <summary>Queues the function at the shifted states. The slopes arrive in totals of the shape [entries, paths].</summary>
    /// <param name="posts">The states.</param>
    /// <param name="add">Adds weights times the function of states to the totals from a slot on.</param>
    public static void Add(StateBlock posts, Action<StateBlock, double[], int> add)
    {
        var shifted = new StateBlock(posts.Count, posts.Width);
        var weights = new double[posts.Count];
        for (int entry = 0; entry < posts.Width; entry++)
        {
            for (int side = -1; side <= 1; side += 2)
            {
                shifted.CopyFrom(posts);
                for (int path = 0; path < posts.Count; path++)
                {
                    double centre = posts[path][entry];
                    double step = centre == 0 ? Step : Step * Math.Abs(centre);
                    shifted[path][entry] = centre + (side * step);
                    weights[path] = side / (2 * step);
                }

                add(shifted, weights, entry * posts.Count);
            }
        }
    }
}
