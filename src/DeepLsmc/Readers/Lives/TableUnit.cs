using static System.FormattableString;

namespace DeepLsmc.Mortality.Tables;

/// <summary>What a table's figures are, settled from the user's word, the file's, and the figures at every age.</summary>
/// <param name="Quantity">Their kind.</param>
/// <param name="Per">What they are divided by.</param>
internal readonly record struct TableUnit(TableQuantity Quantity, double Per)
{
    // Death rates rise somewhere in any run of ages that reaches this one; survivors never do.
    private const int MiddleAge = 40;
    private const int FewestFallingAges = 3;

    // From this age on, far more than 1 in 100 die in a year, and before it no central rate exceeds 1.
    private const int OldAge = 85;
    private const double LeastYearlySurvival = 0.6;

    public string Words => Quantity switch
    {
        TableQuantity.Qx => "probability of death",
        TableQuantity.Px => "probability of survival",
        TableQuantity.Mx => "central death rate",
        _ => "survivors",
    } + (Quantity == TableQuantity.Lx ? "" : $", {PerWords(Per)}");

    public static string PerWords(double per) => per switch
    {
        1 => "as a decimal",
        100 => "in percent",
        _ => Invariant($"per {per:#,0.###}"),
    };

    /// <exception cref="InvalidInputException">The figures cannot be what they are said to be.</exception>
    public static TableUnit Of(RawTable table, TableKeys keys)
    {
        bool falls = Falls(table);
        TableQuantity byFigures = falls ? TableQuantity.Lx : TableQuantity.Qx;
        TableQuantity stated = table.Label.Evidence == Evidence.Stated ? table.Label.Quantity : byFigures;
        var unit = new TableUnit(keys.Quantity ?? stated, keys.Per ?? table.Label.Per);
        if (unit.Quantity == TableQuantity.Lx)
        {
            return keys.Per is null
                ? unit with { Per = 1 }
                : throw new InvalidInputException(
                    "mortality.per", "has no meaning for survivors, of which only the ratios count. Remove it.");
        }

        if (falls && keys.Quantity is null && unit.Quantity != TableQuantity.Px)
        {
            throw new InvalidInputException(
                "mortality.quantity",
                $"is needed: the figures in {keys.File} fall with age, as survivors do, but are headed as death rates.");
        }

        if (keys.Per is null && unit.Per == 1 && table.Label.PossiblePer > 1)
            unit = unit with { Per = unit.PerByFigures(table, keys.File) };
        unit.CheckScale(table, askIfSmall: keys.Per is null);
        if (falls && keys.Quantity is null && unit.IsCumulative(table))
        {
            throw new InvalidInputException(
                "mortality.quantity",
                $"is needed: the probabilities of survival in {keys.File} fall as survivors do. "
                + $"The headings are {table.Headings}. Give lx if they run from the first age, or px if each is over one year.");
        }

        return unit;
    }

    public double Figure(TableEntry entry) => entry.Decimal(Per);

    private static bool Falls(RawTable table)
    {
        (int Age, double Figure)[][] runs =
        [
            .. table.Entries.Where(entry => !double.IsNaN(entry.Value.Figure)).GroupBy(entry => entry.Key.Index)
                .Select(run => run.Select(entry => (entry.Key.Age, entry.Value.Figure)).Order().ToArray()),
        ];
        return runs.All(run => run.Zip(run.Skip(1)).All(pair => pair.Second.Figure <= pair.First.Figure))
            && runs.Any(run => run.Length >= FewestFallingAges && run[^1].Age >= MiddleAge
                && run[0].Figure > Math.Max(run[^1].Figure, 0.5));
    }

    /// <summary>Far less than any population's rate at an age.</summary>
    private static double LeastRate(int age) => age switch
    {
        >= OldAge => 1e-2,
        >= 60 => 1e-3,
        >= MiddleAge => 1e-4,
        _ => 1e-5,
    };

    /// <summary>Whether probabilities of survival start at 1, or sink lower before old age than those of one year do.</summary>
    private bool IsCumulative(RawTable table)
    {
        TableUnit unit = this;
        return Figure(table.Entries.MinBy(entry => entry.Key.Age).Value) == 1
            || table.Entries.Any(entry => entry.Key.Age < OldAge && unit.Figure(entry.Value) < LeastYearlySurvival);
    }

    /// <summary>A scale in a title that may speak of something else counts only where the figures bear it out.</summary>
    private double PerByFigures(RawTable table, string file)
    {
        double possible = table.Label.PossiblePer;
        var plain = table.Entries.Where(entry => entry.Value is { OwnUnit: false, Figure: > 0 }).ToList();
        if (plain.Count == 0)
            return 1;
        double greatest = plain.Max(entry => entry.Value.Figure);
        int oldest = plain.Max(entry => entry.Key.Age);
        if (greatest / possible <= LeastRate(oldest) || (greatest <= 1 && Quantity == TableQuantity.Px))
            return 1;
        bool central = Quantity == TableQuantity.Mx;
        if (plain.Exists(entry => entry.Value.Figure > 1 && (!central || entry.Key.Age < OldAge)))
            return possible;
        throw new InvalidInputException("mortality.per", Invariant(
            $"is needed: a title in {file} speaks of figures per {possible}, which may or may not be these. ")
            + Invariant($"The headings are {table.Headings}. Set it to 1 or {possible}."));
    }

    /// <summary>A wrong unit may show only at ages that a contract never reaches, so all of them are looked at.</summary>
    private void CheckScale(RawTable table, bool askIfSmall)
    {
        foreach (((int age, _), TableEntry entry) in table.Entries)
        {
            if (Figure(entry) > 1 && (Quantity != TableQuantity.Mx || age < OldAge))
            {
                string symbol = Quantity.ToString().ToLowerInvariant();
                throw new InvalidInputException(
                    Invariant($"{entry.Place}: {symbol} is {Figure(entry)} at age {age}, but must lie between 0 and 1. ")
                    + "Is it per mille? Set mortality.per to 1000, or to 100 for percent.");
            }
        }

        TableEntry[] old =
        [
            .. table.Entries.Where(entry => entry.Key.Age >= OldAge && entry.Value is { OwnUnit: false, Figure: > 0 })
                .Select(entry => entry.Value),
        ];
        if (askIfSmall && Per > 1 && old.Length > 0 && Array.TrueForAll(old, entry => entry.Figure <= 1))
        {
            throw new InvalidInputException(
                "mortality.per",
                Invariant($"is needed: the file gives its figures per {Per}, but at {old[0].Place} they look like decimals. ")
                + Invariant($"Set it to 1 or {Per}."));
        }
    }
}
