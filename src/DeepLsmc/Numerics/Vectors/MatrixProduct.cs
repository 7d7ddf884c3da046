using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DeepLsmc.Numerics;

/// <summary>The sizes of a product of row-major matrices, and the floats from one row to the next in each.</summary>
internal readonly record struct ProductShape(int Rows, int Depth, int Columns, int LeftStride, int RightStride, int OutputStride);

/// <summary>A small matrix times a block of paths: network layers, convolutions, correlated draws.</summary>
internal static unsafe class MatrixProduct
{
    /// <summary>The number of columns must be a multiple of this.</summary>
    public const int Granule = 64;

    /// <summary><c>output[i] = bias[i] + Σₖ matrix[i·stride + k]·input[k]</c> on every path. An empty bias is zero.</summary>
    public static void Multiply(ReadOnlySpan<float> matrix, int stride, ReadOnlySpan<float> bias, Rows input, Rows output) =>
        Multiply(ShapeOf(stride, input, output), matrix, bias, input.All, output.All);

    /// <summary>The same for any two matrices, with a bias for each row.</summary>
    public static void Multiply(
        ProductShape shape, ReadOnlySpan<float> left, ReadOnlySpan<float> bias, ReadOnlySpan<float> right, Span<float> output)
    {
        if (Vector512.IsHardwareAccelerated)
            Multiply<WideLanes, Vector512<float>>(shape, left, bias, right, output);
        else
            Multiply<PortableLanes, Vector<float>>(shape, left, bias, right, output);
    }

    internal static ProductShape ShapeOf(int stride, Rows input, Rows output) =>
        new(output.Count, input.Count, Rows.Width, stride, Rows.Stride, Rows.Stride);

    internal static void Multiply<T, TVector>(
        ProductShape shape, ReadOnlySpan<float> left, ReadOnlySpan<float> bias, ReadOnlySpan<float> right, Span<float> output)
        where T : ILanes<TVector>
        where TVector : struct
    {
        (int rows, int depth, int columns, int stride, int rightStride, int outputStride) = shape;
        ArgumentOutOfRangeException.ThrowIfLessThan(left.Length, ((rows - 1L) * stride) + depth, nameof(left));
        ArgumentOutOfRangeException.ThrowIfLessThan(right.Length, ((depth - 1L) * rightStride) + columns, nameof(right));
        ArgumentOutOfRangeException.ThrowIfLessThan(output.Length, ((rows - 1L) * outputStride) + columns, nameof(output));
        fixed (float* a = left, x = right, y = output)
        {
            for (int path = 0; path < columns; path += (T.ManyRegisters ? 4 : 2) * T.Count)
            {
                for (int i = 0; i < rows; i += 4)
                {
                    // A last, short tile computes its last row more than once.
                    int i1 = Math.Min(i + 1, rows - 1), i2 = Math.Min(i + 2, rows - 1), i3 = Math.Min(i + 3, rows - 1);
                    float* a0 = a + (i * stride), a1 = a + (i1 * stride), a2 = a + (i2 * stride), a3 = a + (i3 * stride);
                    TVector c00 = T.Broadcast(bias.IsEmpty ? 0 : bias[i]), c01 = c00, c02 = c00, c03 = c00;
                    TVector c10 = T.Broadcast(bias.IsEmpty ? 0 : bias[i1]), c11 = c10, c12 = c10, c13 = c10;
                    TVector c20 = T.Broadcast(bias.IsEmpty ? 0 : bias[i2]), c21 = c20, c22 = c20, c23 = c20;
                    TVector c30 = T.Broadcast(bias.IsEmpty ? 0 : bias[i3]), c31 = c30, c32 = c30, c33 = c30;
                    float* column = x + path;
                    for (nint k = 0; k < depth; k++, column += rightStride)
                    {
                        TVector w0 = T.Broadcast(a0[k]), w1 = T.Broadcast(a1[k]);
                        TVector w2 = T.Broadcast(a2[k]), w3 = T.Broadcast(a3[k]);
                        TVector v = T.Load(column);
                        (c00, c10) = (T.MultiplyAdd(w0, v, c00), T.MultiplyAdd(w1, v, c10));
                        (c20, c30) = (T.MultiplyAdd(w2, v, c20), T.MultiplyAdd(w3, v, c30));
                        v = T.Load(column + T.Count);
                        (c01, c11) = (T.MultiplyAdd(w0, v, c01), T.MultiplyAdd(w1, v, c11));
                        (c21, c31) = (T.MultiplyAdd(w2, v, c21), T.MultiplyAdd(w3, v, c31));
                        if (T.ManyRegisters)
                        {
                            v = T.Load(column + (2 * T.Count));
                            (c02, c12) = (T.MultiplyAdd(w0, v, c02), T.MultiplyAdd(w1, v, c12));
                            (c22, c32) = (T.MultiplyAdd(w2, v, c22), T.MultiplyAdd(w3, v, c32));
                            v = T.Load(column + (3 * T.Count));
                            (c03, c13) = (T.MultiplyAdd(w0, v, c03), T.MultiplyAdd(w1, v, c13));
                            (c23, c33) = (T.MultiplyAdd(w2, v, c23), T.MultiplyAdd(w3, v, c33));
                        }
                    }

                    Store<T, TVector>(y + (i * outputStride) + path, c00, c01, c02, c03);
                    Store<T, TVector>(y + (i1 * outputStride) + path, c10, c11, c12, c13);
                    Store<T, TVector>(y + (i2 * outputStride) + path, c20, c21, c22, c23);
                    Store<T, TVector>(y + (i3 * outputStride) + path, c30, c31, c32, c33);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T, TVector>(float* destination, TVector c0, TVector c1, TVector c2, TVector c3)
        where T : ILanes<TVector>
        where TVector : struct
    {
        T.Store(c0, destination);
        T.Store(c1, destination + T.Count);
        if (T.ManyRegisters)
        {
            T.Store(c2, destination + (2 * T.Count));
            T.Store(c3, destination + (3 * T.Count));
        }
    }
}
