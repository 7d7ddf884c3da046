using DeepLsmc.Files;
using DeepLsmc.Markets.Tables;

namespace DeepLsmc.Markets.Fitting;

/// <summary>Turns one sheet into quotes.</summary>
internal sealed class QuoteReader
{
    public const string Columns = "The columns are maturity, strike, implied_volatility or price with right, and weight.";

    private const int MostQuotes = 20_000;
    private const int MostTitleRows = 100;

    private static readonly string[] Keys = ["maturity", "strike", "implied_volatility", "price", "right", "weight"];

    private readonly Sheet sheet;
    private readonly DateOnly? valuationDate;
    private readonly Dictionary<string, int> columns = [];
    private readonly List<int> unheaded = [];
    private readonly int width;

    private QuoteReader(Sheet sheet, DateOnly? valuationDate)
    {
        this.sheet = sheet;
        this.valuationDate = valuationDate;
        string[] cells = sheet.Cells();
        width = cells.Length;
        foreach ((int column, string cell) in cells.Index())
        {
            if (KeyOf(cell) is { } key)
            {
                if (!columns.TryAdd(key, column))
                    throw Refuse(column, $"{key} heads two columns. Remove one.");
            }
            else if (!sheet.IsIndex(column))
            {
                if (cell != "")
                    throw Refuse(column, $"the column {TextFile.Printable(cell)} is unknown. {Columns} Rename or remove it.");
                unheaded.Add(column);
            }
        }

        string[] needed = ["maturity", "strike", columns.ContainsKey("price") ? "right" : "implied_volatility"];
        if (needed.FirstOrDefault(key => !columns.ContainsKey(key)) is { } missing)
            throw sheet.Refuse($"the column {missing} is missing. {Columns}");
    }

    public List<OptionQuote> Quotes { get; } = [];

    public List<string> Notices { get; } = [];

    /// <summary>Moves to the first row that names two of the columns.</summary>
    public static bool FindHeadings(Sheet sheet)
    {
        for (int row = 0; row < MostTitleRows && sheet.Next(); row++)
        {
            if (sheet.Cells().Count(cell => KeyOf(cell) is not null) >= 2)
                return true;
        }

        return false;
    }

    public static QuoteReader Read(Sheet sheet, DateOnly? valuationDate)
    {
        FindHeadings(sheet);
        var reader = new QuoteReader(sheet, valuationDate);
        reader.ReadRows();
        return reader;
    }

    /// <summary>Letter case, spaces, hyphens and underscores make no difference.</summary>
    private static string? KeyOf(string cell) =>
        Array.Find(Keys, key => key.Replace("_", "") == Sheet.Heading(cell).Replace("_", ""));

    private void ReadRows()
    {
        string headings = sheet.Place;
        int hidden = 0;
        while (sheet.Next())
        {
            sheet.CheckWidth(width);
            foreach (int column in unheaded.Where(column => !sheet.IsEmpty(column)))
                throw Refuse(column, "it lies under no heading.");
            if (columns.Values.All(sheet.IsEmpty))
                continue;
            if (Quotes.Count == MostQuotes)
                throw sheet.Refuse($"there are more than the limit of {MostQuotes} quotes.");
            Quotes.Add(ReadRow());
            if (columns.Values.Any(sheet.IsHidden))
                hidden++;
        }

        if (Quotes.Count == 0)
            throw new InvalidInputException($"{headings}: there are no quotes under these headings.");
        if (hidden > 0)
            Notices.Add($"{hidden} quote(s) use cells that the sheet hides. They were read too.");
    }

    private OptionQuote ReadRow()
    {
        bool priced = Holds("price") || !columns.ContainsKey("implied_volatility");
        try
        {
            return new OptionQuote
            {
                Maturity = Maturity(),
                Strike = Amount("strike"),
                ImpliedVolatility = !priced || Holds("implied_volatility") ? Number("implied_volatility") : null,
                Price = priced ? Amount("price") : null,
                Right = priced || Holds("right") ? Right() : null,
                Weight = columns.ContainsKey("weight") ? Number("weight") : 1,
                Place = PlaceOf(columns[priced ? "price" : "implied_volatility"]),
            };
        }
        catch (InvalidInputException refusal) when (refusal.Key is { } key)
        {
            throw Refuse(columns[key], refusal.Message);
        }
    }

    private bool Holds(string key) => columns.TryGetValue(key, out int column) && !sheet.IsEmpty(column);

    private double Number(string key) => sheet.ShownNumber(columns[key]) ?? throw Unreadable(key, "a number");

    /// <summary>A strike of 90% would otherwise be read as 0.9.</summary>
    private double Amount(string key) => sheet.ShowsUnit(columns[key])
        ? throw new InvalidInputException(key, "is shown as a share, but must be an amount in the spot's currency.")
        : Number(key);

    private double Maturity()
    {
        int column = columns["maturity"];
        if (Tenor.Years(sheet[column].ToString()) is { } years)
            return years;
        if (DateIn(column) is not { } date)
            return sheet.ShownNumber(column) ?? throw Unreadable("maturity", "years, a term like 3M, or a date like 2030-12-31");
        if (valuationDate is not { } today)
            throw Refuse(column, "maturity is a date, so the model needs a valuation_date.");
        return date > today
            ? today.YearsUntil(date)
            : throw Refuse(column, $"maturity must be after the valuation date, {today:O}, but is {date:O}.");
    }

    private DateOnly? DateIn(int column)
    {
        try
        {
            return TypedDate.Parse(sheet[column].ToString());
        }
        catch (FormatException fault)
        {
            throw Refuse(column, fault.Message);
        }
    }

    private QuoteRight Right() => Sheet.Heading(sheet[columns["right"]].ToString()) switch
    {
        "call" or "c" => QuoteRight.Call,
        "put" or "p" => QuoteRight.Put,
        _ => throw Unreadable("right", "call or put"),
    };

    private InvalidInputException Unreadable(string key, string expected) =>
        new(key, $"must be {expected}, but is {(Holds(key) ? $"\"{TextFile.Printable(sheet[columns[key]])}\"" : "empty")}.");

    private string PlaceOf(int column) => $"{sheet.Place}, cell {sheet.Address(column)}";

    private InvalidInputException Refuse(int column, string reason) => new($"{PlaceOf(column)}: {reason}");
}
