using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// A market's paths, simulated forward once and kept for a backward loop. Blocks past the last repeat the first, so that all
/// modes learn from the same paths, and their errors cancel in a decision.
/// </summary>
internal sealed class MarketRecord
{
    private readonly MarketDrive drive;

    // By block; shape [date, row].
    private readonly Rows[] blocks;

    public MarketRecord(MarketDrive drive, Draw firstDraw, int count, Workers workers)
    {
        this.drive = drive;
        blocks = new Rows[count];
        int periods = drive.Grid.Dates.Count - 1;
        workers.For(count, drive.CreateNoise, (block, noise) =>
        {
            blocks[block] = new Rows(periods * drive.RowCount);
            noise.Start(firstDraw with { Block = block });
            for (int date = 0; date < periods; date++)
                noise.On(date).CopyTo(On(block, date));
        });
    }

    public int Blocks => blocks.Length;

    public static double Bytes(MarketDrive drive, int count) =>
        (double)count * Rows.Bytes(drive.Grid.Dates.Count * drive.RowCount);

    /// <summary>A source whose dates may come in any order.</summary>
    public NoiseSource Replay() => new Replayed(this);

    /// <summary>Writes the market's part of the states of one block.</summary>
    public void WriteFactors(StateBlock states, int block)
    {
        int count = drive.FactorNames.Count;
        Span<double> values = states.Values[(block * Rows.Width * states.Width)..];
        for (int factor = 0; factor < count; factor++)
        {
            int entry = states.Width - count + factor;
            Span<float> row = states.Date == 0 ? default : On(block, states.Date - 1)[drive.FirstFactorRow + factor];
            for (int lane = 0; lane < Rows.Width; lane++)
                values[(lane * states.Width) + entry] = row.IsEmpty ? drive.InitialFactors[factor] : row[lane];
        }
    }

    /// <summary>The noise of one block's step from a date.</summary>
    public Rows On(int block, int date) => blocks[block % blocks.Length].Slice(date * drive.RowCount, drive.RowCount);

    private sealed class Replayed(MarketRecord record) : NoiseSource
    {
        private int block;

        public override void Start(Draw draw) => block = draw.Block;

        public override Rows On(int date) => record.On(block, date);
    }
}
