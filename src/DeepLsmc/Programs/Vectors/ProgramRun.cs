using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DeepLsmc.Numerics;

namespace DeepLsmc.Programs;

/// <summary>
/// Runs a program on blocks of paths: <see cref="Load"/> a row's numbers, and <see cref="Step"/> through its dates from 0 on each
/// block. One per thread.
/// </summary>
internal sealed unsafe class ProgramRun
{
    private readonly VectorCode code;
    private readonly SharedNumbers shared;
    private readonly char[] pattern;
    private readonly List<(Kernel Kernel, int FirstNumber)> dates = [];
    private readonly List<float> numbers = [];
    private readonly List<nint> addresses = [];

    // Holds each row that the caller has not bound to one of its own.
    private readonly List<Rows> owned = [];
    private int date;

    public ProgramRun(VectorCode code)
    {
        this.code = code;
        shared = new SharedNumbers(code.Program.Size);
        pattern = new char[code.Program.Conditions.Length];
        Provide(code.Program.Rows.Length);
    }

    /// <summary>The row at a place, as the last step left it.</summary>
    public Span<float> this[int place] => new((void*)addresses[place], Rows.Width);

    /// <summary>The place of a row that the program reads or writes; −1 if it has none of that name.</summary>
    public int PlaceOf(string name) => Array.IndexOf(code.Program.Rows, name);

    /// <param name="place">−1 is ignored.</param>
    /// <param name="row">Must lie in <see cref="Rows"/> that the caller keeps, as those never move.</param>
    public void Bind(int place, Span<float> row)
    {
        if (place >= 0)
            CollectionsMarshal.AsSpan(addresses)[place] = (nint)Unsafe.AsPointer(ref row[..Rows.Width][0]);
    }

    /// <summary>Works out what all paths share, on every date.</summary>
    /// <param name="row">What the program's readers read.</param>
    /// <param name="count">Of the dates.</param>
    public void Load(object row, int count)
    {
        dates.Clear();
        numbers.Clear();
        Kernel? kernel = null;
        for (int next = 0; next < count; next++)
        {
            shared.MoveTo(row, next);
            if (UpdatePattern() || kernel is null)
                Provide((kernel = code.For(pattern)).RowCount);
            dates.Add((kernel, numbers.Count));
            foreach (Value value in kernel.Numbers)
                numbers.Add((float)shared[value]);
        }
    }

    public void Step(int toDate)
    {
        date = toDate;
        (Kernel kernel, int first) = dates[toDate];
        fixed (nint* rows = CollectionsMarshal.AsSpan(addresses))
        fixed (float* all = CollectionsMarshal.AsSpan(numbers))
        {
            foreach (Loop loop in kernel.Loops)
                loop(this, (float**)rows, all + first);
        }
    }

    /// <summary>For the emitted code: asks one of the kernel's readers, path by path.</summary>
    public Vector<float> Read(int reader, Vector<float> arguments)
    {
        Span<float> results = stackalloc float[Vector<float>.Count];
        for (int lane = 0; lane < results.Length; lane++)
            results[lane] = (float)dates[date].Kernel.Readers[reader](shared.Row, date, arguments[lane]);
        return new Vector<float>(results);
    }

    /// <summary>Returns whether it has changed.</summary>
    private bool UpdatePattern()
    {
        bool changed = false;
        for (int place = 0; place < pattern.Length; place++)
        {
            char side = shared[code.Program.Conditions[place]] switch { 0 => '0', double.NaN => VectorCode.Open, _ => '1' };
            changed |= side != pattern[place];
            pattern[place] = side;
        }

        return changed;
    }

    private void Provide(int count)
    {
        if (count <= addresses.Count)
            return;
        owned.Add(new Rows(count - addresses.Count));
        for (int row = 0; row < owned[^1].Count; row++)
        {
            addresses.Add(0);
            Bind(addresses.Count - 1, owned[^1][row]);
        }
    }
}
