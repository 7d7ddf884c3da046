using System.Collections.Concurrent;
using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>One version of a curve file. Each sheet is searched once, and each choice is read once.</summary>
internal sealed class CurveBook
{
    private const int LargestMegabytes = 64;
    private const int FilesKept = 8;
    private const int MostSheetNamesShown = 30;

    private readonly ConcurrentDictionary<CurveChoice, Page> pages = new();
    private readonly ConcurrentDictionary<CurveChoice, CurveReading> readings = new();

    public static CurveReading Read(CurveChoice choice) => Sheet.Guard(choice.File, "curve file", LargestMegabytes, () =>
    {
        CurveBook book = FileCache<CurveBook>.Get(choice.File, FilesKept, () => new CurveBook());
        return book.readings.GetOrAdd(choice, book.ReadAfresh);
    });

    private static Page Named(CurveChoice choice, string name)
    {
        string path = choice.File;
        List<string?> names = [];
        foreach (Sheet sheet in Sheet.Read(path))
        {
            if (sheet.Name is null)
                throw new InvalidInputException($"{path} is not a workbook, so it has no sheets. Leave sheet out.");
            if (CurveChoice.Same(sheet.Name, name))
                return Page.Of(sheet, choice);
            names.Add(sheet.Name);
        }

        throw new InvalidInputException(
            $"{path} has no sheet {TextFile.Printable(name)}. "
            + $"Its sheets are {CurveChoice.List(names.Take(MostSheetNamesShown))}.");
    }

    /// <summary>The one visible sheet with a curve. A publisher's other sheets hold tables too, which do not count.</summary>
    private static Page Only(CurveChoice choice)
    {
        string path = choice.File;
        List<Page> all = [.. Sheet.Read(path).Where(sheet => !sheet.Hidden).Select(sheet => Page.Of(sheet, choice))];
        List<Page> filled = all.FindAll(page => page.Curves.Exists(curve => curve.Refusal is null));
        if (filled.Exists(page => page.Curves[0].Publisher is not null))
            filled.RemoveAll(page => page.Curves[0].Publisher is null);
        if (filled.Count > 1)
        {
            string names = CurveChoice.List(filled.Select(page => page.Name));
            throw new InvalidInputException($"{path} holds curves on several sheets. Choose one with sheet: {names}.");
        }

        return filled.FirstOrDefault() ?? all.MaxBy(page => page.Curves.Count > 0) ?? new Page(null, path, []);
    }

    private static Page Open(CurveChoice choice)
    {
        Page page = choice.Sheet is null ? Only(choice) : Named(choice, choice.Sheet);
        if (page.Curves.Count == 0)
        {
            string found = page.Headings is "" ? "" : $" under the headings {page.Headings}";
            throw new InvalidInputException(choice.Maturities is { } named
                ? $"{page.Place} holds no curve{found}. One row or column must have each heading of maturities once: "
                    + $"{CurveChoice.List(named.Keys)}."
                : $"{page.Place} holds no curve{found}. It needs a column or a row headed maturity, with years, "
                    + $"terms such as 6M or dates, and the figures beside it. {PlainLayout.NameThem}");
        }

        return page.Curves.TrueForAll(curve => curve.Refusal is not null)
            ? throw new InvalidInputException($"{page.Place}: {page.Curves[0].Refusal}")
            : page with { Curves = RawCurve.Dated(page.Curves, page.Place) };
    }

    private CurveReading ReadAfresh(CurveChoice choice)
    {
        Page page = pages.GetOrAdd(new() { File = choice.File, Sheet = choice.Sheet, Maturities = choice.Maturities }, Open);
        RawCurve curve = choice.Pick(page.Curves, page.Place);
        if (curve.Refusal is { } refusal)
            throw new InvalidInputException($"{page.Place}: {refusal}");
        return new CurveFigures(curve, choice, page.Place).Read(page.Name) with { Checksum = FileChecksum.Of(choice.File) };
    }

    private sealed record Page(string? Name, string Place, List<RawCurve> Curves)
    {
        /// <summary>The row above the first figures, and the first column if that is text, for messages.</summary>
        public string Headings { get; private init; } = "";

        public static Page Of(Sheet sheet, CurveChoice choice)
        {
            CellGrid grid = CellGrid.Of(sheet, choice.File);
            Func<CellGrid, List<RawCurve>>[] layouts = choice.Maturities is { } named
                ? [each => PlainLayout.Find(each, named)]
                : [each => EiopaLayout.Find(each, sheet.Name), EcbLayout.Find, TreasuryLayout.Find, PlainLayout.Find];
            List<RawCurve>? curves = layouts.Select(layout => layout(grid)).FirstOrDefault(found => found.Count > 0);
            int first = grid.TopRows.FirstOrDefault(row => grid.Row(row).Any(cell => cell.Number is not null));
            IEnumerable<GridCell> headings = grid.Row(first - 1).Concat(grid.TopRows.Skip(first).Select(row => grid[row, 0]));
            return new Page(sheet.Name, grid.Place, curves ?? [])
            {
                Headings = CurveChoice.List(headings.Where(cell => cell.IsWords).Select(cell => cell.Text)),
            };
        }
    }
}
