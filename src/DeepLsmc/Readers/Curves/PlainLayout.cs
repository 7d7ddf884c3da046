using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>Any table with a line of maturities, and a line of figures for each curve beside it. Rules read down.</summary>
internal static class PlainLayout
{
    public const string NameThem = "Or give each heading's years, as in maturities = { short = 1, long = 10 }.";

    // A row of units may stand between a heading and the first maturity.
    private const int Reach = 2;

    public static List<RawCurve> Find(CellGrid grid)
    {
        CellGrid[] directions = [grid, grid.Turned];
        Func<CellGrid, Axis?>[] rules =
            [each => Headed(each, Tenor.Heads), OfTenors, OfTermsInHeadings, each => Headed(each, IsDateHeading)];
        Axis? axis = rules.SelectMany(rule => directions.Select(rule)).FirstOrDefault(found => found is not null) ?? Bare(grid);
        return axis is null || axis.IsDoubtful ? [] : Read(axis);
    }

    /// <summary>The curves along the line that holds all of the user's headings.</summary>
    /// <param name="grid">Either way round.</param>
    /// <param name="maturities">In years, by heading.</param>
    public static List<RawCurve> Find(CellGrid grid, IReadOnlyDictionary<string, double> maturities)
    {
        ILookup<string, double?> terms = maturities.ToLookup(entry => Sheet.Heading(entry.Key), entry => (double?)entry.Value);
        double? TermOf(string heading) => terms[Sheet.Heading(heading)].FirstOrDefault();
        bool HoldsEach(string[] headings) =>
            headings.Length == maturities.Count && headings.DistinctBy(Sheet.Heading).Count() == headings.Length;
        Axis? axis = OfTerms(grid, TermOf, HoldsEach) ?? OfTerms(grid.Turned, TermOf, HoldsEach);
        return axis is null ? [] : Read(axis with { SkipsOthers = true });
    }

    private static bool IsMaturity(GridCell cell) => cell.Number is not null || cell.IsDate || IsTenor(cell);

    private static bool IsTenor(GridCell cell) => Tenor.Years(cell.Text) is not null;

    private static bool IsDateHeading(string text) => Sheet.Heading(text).Split('_').Any(word => word is "date" or "asof");

    private static bool HasFigure(CellGrid grid, int row, int except) =>
        grid.Columns.Any(column => column != except && grid[row, column].Number is not null);

    private static Axis? Headed(CellGrid grid, Func<string, bool> heads)
    {
        foreach (int head in grid.TopRows)
        {
            foreach (int column in grid.Columns.Where(column => heads(grid[head, column].Text)))
            {
                int first = grid.RowsBelow(head).Take(Reach).FirstOrDefault(row => IsMaturity(grid[row, column]), -1);

                // Dates beside a row of maturities are days of observation.
                bool across = grid[first, column].IsDate && (HasFigure(grid, head, column) || grid.Row(head).Any(IsTenor));
                if (first < 0 || across || !grid.Rows.Skip(first).Any(row => HasFigure(grid, row, column)))
                    continue;
                var axis = new Axis(grid, head, HasFigure(grid, head + 1, column) ? head + 1 : first, column);
                if (!axis.IsDoubtful)
                    return axis;
            }
        }

        return null;
    }

    private static Axis? OfTenors(CellGrid grid)
    {
        foreach (int row in grid.TopRows)
        {
            int column = grid.Find(row, IsTenor);
            if (column >= 0 && IsTenor(grid[row + 1, column]) && grid.Rows.Skip(row).Any(each => HasFigure(grid, each, column)))
                return new Axis(grid, row - 1, row, column);
        }

        return null;
    }

    private static Axis? OfTermsInHeadings(CellGrid grid) =>
        OfTerms(grid, Tenor.Within, headings => headings.DistinctBy(Tenor.Within).Count() > 1);

    /// <summary>The first column whose headings, of those that have a term, are enough and have figures beside them.</summary>
    private static Axis? OfTerms(CellGrid grid, Func<string, double?> termOf, Func<string[], bool> enough)
    {
        foreach (int column in grid.Turned.TopRows)
        {
            int[] rows = [.. grid.Rows.Where(row => termOf(grid[row, column].Text) is not null)];
            if (!rows.Any(row => HasFigure(grid, row, column)) || !enough([.. rows.Select(row => grid[row, column].Text)]))
                continue;
            int head = grid.Rows.Take(rows[0]).LastOrDefault(row => !HasFigure(grid, row, column), -1);
            return new Axis(grid, head, head + 1, column) { TermOf = termOf };
        }

        return null;
    }

    /// <summary>Without a heading that tells, the maturities are the first column or row, if only one of them can be.</summary>
    private static Axis? Bare(CellGrid grid)
    {
        int row = grid.TopRows.FirstOrDefault(each => grid.Row(each).Count(IsMaturity) > 1, -1);
        if (row < 0)
            return null;
        int column = grid.Find(row, IsMaturity);
        var down = new Axis(grid, row - 1, row, column);
        var across = new Axis(grid.Turned, column - 1, column, row);
        Axis? only = down.Rising >= across.Rising ? (down.Rising > 1 ? down : null) : (down.Rising <= 1 ? across : null);
        return only is { IsLabelled: false } ? only : null;
    }

    private static List<RawCurve> Read(Axis axis)
    {
        (CellGrid grid, _, int first, int maturities) = axis;
        double? TermOf(int row) => axis.TermOf?.Invoke(grid[row, maturities].Text);
        int[] below = [.. grid.Rows.Skip(first).Where(row => !axis.SkipsOthers || TermOf(row) is not null)];
        int[] others = [.. grid.Columns.Where(column => column != maturities)];
        int[] figures = [.. others.Where(column => HoldsFigures(axis, column, below))];
        bool Counts(int row) => IsMaturity(grid[row, maturities]) || figures.Any(at => grid[row, at].Number is not null);

        // Series come in the order of their names, such as 1, 10, 2.
        int[] rows = [.. below.Where(Counts).OrderBy(TermOf)];
        string title = axis.Title;

        // A column whose dates repeat gives the day of each row.
        int days = others.FirstOrDefault(
            column => grid[first, column].IsDate && rows.DistinctBy(row => grid[row, column].Text).Count() < rows.Length, -1);
        List<RawCurve> curves = [];
        foreach (int column in figures)
        {
            GridCell? observed = axis.DateOf(column);
            string? number = figures.Length > 1 && observed is null ? $"{column + 1}" : null;
            string? name = axis.HeadingOf(column) is { Length: > 0 } heading ? heading : number;
            foreach (IGrouping<string, int> day in rows.GroupBy(row => grid[row, days].Text))
            {
                List<CurveQuote> quotes =
                    [.. day.Select(row => new CurveQuote(grid[row, maturities], grid[row, column], TermOf(row)))];
                curves.Add(new RawCurve(name, quotes)
                {
                    DateCell = days >= 0 ? grid[day.First(), days] : observed,
                    MaturityHeading = axis.HeadingOf(maturities),
                    Title = title,
                });
            }
        }

        // Above the days of a history may stand other numbers, such as a multiplier.
        bool history = axis.TermOf is not null && curves.Exists(curve => curve.DateCell is not null);
        return history ? curves.FindAll(curve => curve.DateCell is not null) : curves;
    }

    private static bool HoldsFigures(Axis axis, int column, int[] rows)
    {
        string heading = axis.Grid[axis.Head, column].Text;
        bool index = Sheet.IsIndexHeading(heading) || (heading == "" && column < axis.Column);
        return !index && !Tenor.Heads(heading)
            && rows.Any(row => axis.Grid[row, column] is { Number: not null } or { Fault: not null });
    }

    /// <summary>Where the maturities are.</summary>
    /// <param name="Grid">Turned so that they run down.</param>
    /// <param name="Head">The row of headings; −1 if there is none.</param>
    /// <param name="First">The row of the first.</param>
    /// <param name="Column">Theirs.</param>
    private sealed record Axis(CellGrid Grid, int Head, int First, int Column)
    {
        /// <summary>Reads the years in a heading, where the cells are no maturities themselves.</summary>
        public Func<string, double?>? TermOf { get; init; }

        /// <summary>Whether rows without a term are left out, and not refused.</summary>
        public bool SkipsOthers { get; init; }

        /// <summary>Whether the headings beside it are numbered, as terms would be, and its own does not rule that out.</summary>
        public bool IsDoubtful
        {
            get
            {
                GridCell start = Grid[First, Column];
                string own = Grid[Head, Column].Text;
                bool settled = TermOf is not null || IsTenor(start)
                    || (start.IsDate ? Tenor.NamesMaturity(own) : !own.Any(char.IsAsciiDigit));
                return !settled && Grid.Row(Head).Count(cell => cell.IsWords && cell.Text.Any(char.IsAsciiDigit)) > 1;
            }
        }

        /// <summary>Whether each of its numbers has a name of its own, as figures have and maturities have not.</summary>
        public bool IsLabelled
        {
            get
            {
                int[] rows = [.. Grid.Rows.Skip(First).TakeWhile(row => Grid[row, Column].Number is not null)];
                IEnumerable<GridCell> labels = rows.Select(row => Grid[row, Column - 1]).Where(cell => cell.IsWords);
                return rows.Length > 0 && labels.DistinctBy(cell => cell.Text).Count() == rows.Length;
            }
        }

        /// <summary>The text above the headings, or beside them if the grid is turned.</summary>
        public string Title => string.Join(' ', Grid.Rows.Take(Head).SelectMany(Grid.Row)
            .Concat(Grid.Columns.Take(Column).SelectMany(Grid.Turned.Row))
            .Where(cell => cell.IsWords)
            .Select(cell => cell.Text));

        /// <summary>How many of them there are, if they are dates or rising numbers above 0; else 0.</summary>
        public int Rising
        {
            get
            {
                GridCell[] cells = [.. Grid.Rows.Skip(First).Select(row => Grid[row, Column]).TakeWhile(IsMaturity)];
                double[] numbers = [0, .. cells.Select(cell => cell.Number).OfType<double>()];
                return numbers.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second) ? cells.Length : 0;
            }
        }

        /// <summary>With any unit below it, and without a date.</summary>
        public string HeadingOf(int column) => string.Join(' ', Grid.Rows.Take(First).Skip(Head)
            .Select(row => Grid[row, column])
            .Where(cell => !cell.IsDate && cell.Text != "")
            .Select(cell => cell.Text));

        /// <summary>The date among a curve's headings, or anywhere among its series.</summary>
        public GridCell? DateOf(int column) => Grid.Rows.Take(TermOf is null ? First : Grid.RowCount)
            .Where(row => row < First || IsDateHeading(Grid[row, Column].Text))
            .Select(row => (GridCell?)Grid[row, column])
            .LastOrDefault(cell => cell is { IsDate: true });
    }
}
