using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>Walks the contracts of a book through blocks of its scenarios, one after another. One per thread.</summary>
/// <param name="bookDates">Each date of a contract falls on the nearest of these.</param>
/// <param name="workers">Gives the cancellation.</param>
internal sealed class BookWalker(double[] bookDates, Workers workers)
{
    // Single precision adds up so many blocks well.
    private const int BlocksAtOnce = 16;

    private readonly Dictionary<(ProgramDate, Bookkeeping), Walk> walks = [];
    private readonly Ledger ledger = new();
    private (Walk, ContractProgram, Setting)? loaded;

    /// <summary>For each of some increasing times, the nearest of the book's dates.</summary>
    public static int[] Places(double[] times, double[] bookDates)
    {
        var places = new int[times.Length];
        for (int date = 0, place = 0; date < times.Length; date++)
        {
            while (place + 1 < bookDates.Length && bookDates[place + 1] - times[date] < times[date] - bookDates[place])
                place++;
            places[date] = place;
        }

        return places;
    }

    /// <summary>Adds a contract's flows on some blocks to its sums by group.</summary>
    /// <exception cref="InvalidInputException">A formula gives no number on some path.</exception>
    public void Add(ContractProgram contract, Bookkeeping bookkeeping, ReadOnlySpan<Scenarios> blocks, BookLedger<double> sums)
    {
        Walk walk = Load(contract, bookkeeping);
        Span<float> folded = stackalloc float[Stripe.Groups];
        for (int first = 0; first < blocks.Length; first += BlocksAtOnce)
        {
            Rows rows = Follow(walk, contract, blocks[first..Math.Min(first + BlocksAtOnce, blocks.Length)]).Rows;
            for (int line = 0; line < rows.Count; line++)
            {
                rows[line][..Stripe.Groups].CopyTo(folded);
                for (int stripe = 1; stripe < Stripe.PerBlock; stripe++)
                    TensorPrimitives.Add(folded, rows[line].Slice(stripe * Stripe.Groups, Stripe.Groups), folded);
                Totals.Add(sums[line], folded);
            }
        }
    }

    public Walk Load(ContractProgram contract, Bookkeeping bookkeeping)
    {
        if (!walks.TryGetValue((contract.Date, bookkeeping), out Walk? walk))
            walk = walks[(contract.Date, bookkeeping)] = new Walk(contract.Date, bookkeeping);
        if (loaded != (walk, contract, contract.Setting))
            walk.Load(contract, Places(contract.Times, bookDates), Array.ConvertAll(contract.Times, Ledger.YearOf));
        loaded = (walk, contract, contract.Setting);
        return walk;
    }

    /// <summary>
    /// The flows of the contract that a walk has loaded, summed over some blocks. They last until the next call.
    /// </summary>
    /// <exception cref="InvalidInputException">A formula gives no number on some path.</exception>
    public Ledger Follow(Walk walk, ContractProgram contract, ReadOnlySpan<Scenarios> blocks)
    {
        workers.ThrowIfCancelled();
        int flows = contract.Date.Flows.Count;
        ledger.Reset(flows, Ledger.YearOf(contract.Times[^1]) + 1);
        foreach (Scenarios block in blocks)
            walk.Follow(block, ledger);
        if (float.IsFinite(TensorPrimitives.Sum<float>(ledger.Rows.Slice(0, flows).All)))
            return ledger;

        // Checks cost time, so they are made only to name the cause.
        Walk careful = Load(contract, new Bookkeeping { Checks = true });
        foreach (Scenarios block in blocks)
            careful.Follow(block, ledger);
        throw new InvalidInputException(BookEntry.Overflowed);
    }
}
