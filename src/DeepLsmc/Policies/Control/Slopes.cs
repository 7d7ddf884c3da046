using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Central differences of a fitted function in each entry of a post-action state.</summary>
internal static class Slopes
{
    // Relative to the entry. Fits are single precision, so a shorter step would measure their rounding.
    private const double Step = 0.004;

    /// <summary>Queues the function at the shifted states. Entry i's slope arrives in the total <paramref name="firstSlot"/> + i.</summary>
    /// <param name="post">It is shifted in place, and restored.</param>
    /// <param name="firstSlot">Of the running totals.</param>
    /// <param name="add">Adds a weight times the function of a state to a total.</param>
    public static void Add(State post, int firstSlot, Action<State, int, double> add)
    {
        for (int entry = 0; entry < post.Values.Length; entry++)
        {
            double centre = post[entry], step = centre == 0 ? Step : Step * Math.Abs(centre);
            for (int side = -1; side <= 1; side += 2)
            {
                post[entry] = centre + (side * step);
                add(post, firstSlot + entry, side / (2 * step));
            }

            post[entry] = centre;
        }
    }
}
