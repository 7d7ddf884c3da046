using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>A cell of a <see cref="CellGrid"/>.</summary>
/// <param name="Line">Its row in the file, from 1.</param>
/// <param name="Column">From 0.</param>
/// <param name="Text">As shown.</param>
internal readonly record struct GridCell(long Line, int Column, string Text)
{
    /// <summary>Null if it is no number, or has a <see cref="Fault"/>.</summary>
    public double? Number { get; init; }

    /// <summary>Whether it shows a unit, as 4% does, which <see cref="Number"/> has applied.</summary>
    public bool ShowsUnit { get; init; }

    /// <summary>Why it cannot be trusted, as a sentence that names it.</summary>
    public string? Fault { get; init; }

    public string Address => Sheet.Address(Line, Column);

    public bool IsEmpty => Text == "" && Fault is null;

    /// <summary>Whether it is empty, or holds a publisher's mark for a missing figure.</summary>
    public bool IsMissing =>
        Fault is null && Text.ToUpperInvariant() is "" or "N/A" or "NA" or "NAN" or "ND" or "-" or "." or "NULL";

    public bool IsDate => Number is null && TypedDate.Resembles(Text);

    public bool IsWords => Number is null && !IsMissing && !IsDate;

    public static GridCell Of(Sheet sheet, int column)
    {
        var cell = new GridCell(sheet.Line, column, sheet.Shown(column).ToString());
        if (sheet.Fault(column) is { } fault)
            return cell with { Fault = $"{fault}." };
        if (cell.Text == "" || char.IsLetter(cell.Text[0]))
            return cell;
        try
        {
            return cell with { Number = sheet.ShownNumber(column), ShowsUnit = sheet.ShowsUnit(column) };
        }
        catch (InvalidInputException)
        {
            string shown = TextFile.Printable(cell.Text);
            string doubt = "which may be a decimal or count thousands. Write it with another digit.";
            return cell with { Fault = $"cell {cell.Address} holds {shown}, {doubt}" };
        }
    }

    /// <summary>The start of a sentence about it.</summary>
    public override string ToString() =>
        Text == "" ? $"cell {Address} is empty" : $"cell {Address} holds {TextFile.Printable(Text)}";
}
