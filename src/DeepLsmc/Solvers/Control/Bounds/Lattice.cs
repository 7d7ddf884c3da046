using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>A figure at every combination of some axes' nodes. It is multilinear between them.</summary>
/// <param name="axes">For each entry of a state, its nodes in increasing order.</param>
internal sealed class Lattice(double[][] axes)
{
    /// <summary>The first axis runs fastest.</summary>
    public double[] Values { get; } = new double[axes.Aggregate(1, (count, axis) => count * axis.Length)];

    /// <summary>Writes the entries of the node with an index.</summary>
    public void Place(int index, Span<double> entries)
    {
        for (int entry = 0; entry < axes.Length; entry++)
        {
            (index, int node) = Math.DivRem(index, axes[entry].Length);
            entries[entry] = axes[entry][node];
        }
    }

    /// <summary>Moves a state to the nearest one that the nodes enclose.</summary>
    public void Clamp(State state)
    {
        for (int entry = 0; entry < axes.Length; entry++)
            state[entry] = Math.Clamp(state[entry], axes[entry][0], axes[entry][^1]);
    }

    public double At(State state)
    {
        // The corners that count, doubled by each axis on which the state lies between two nodes.
        Span<int> corners = stackalloc int[1 << axes.Length];
        Span<double> weights = stackalloc double[1 << axes.Length];
        int count = 1;
        corners[0] = 0;
        weights[0] = 1;
        for (int entry = 0, stride = 1; entry < axes.Length; stride *= axes[entry++].Length)
        {
            (int cell, double share) = Locate(axes[entry], state[entry]);
            for (int corner = 0; corner < count; corner++)
                corners[corner] += cell * stride;
            if (share == 0)
                continue;
            for (int corner = 0; corner < count; corner++)
            {
                corners[count + corner] = corners[corner] + stride;
                weights[count + corner] = weights[corner] * share;
                weights[corner] -= weights[count + corner];
            }

            count *= 2;
        }

        double sum = 0;
        for (int corner = 0; corner < count; corner++)
            sum += weights[corner] * Values[corners[corner]];
        return sum;
    }

    private static (int Cell, double Share) Locate(double[] nodes, double place)
    {
        int found = nodes.AsSpan().BinarySearch(place);
        int cell = found < 0 ? ~found - 1 : found;
        return cell < 0 || cell == nodes.Length - 1
            ? (Math.Max(cell, 0), 0)
            : (cell, (place - nodes[cell]) / (nodes[cell + 1] - nodes[cell]));
    }
}
