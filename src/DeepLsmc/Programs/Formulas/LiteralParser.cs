using System.Globalization;
using System.Text.RegularExpressions;
using Parlot;
using Parlot.Fluent;

namespace DeepLsmc.Programs;

/// <summary>A number, a percentage or a date.</summary>
internal sealed partial class LiteralParser : Parser<Expression>
{
    public override bool Parse(ParseContext context, ref ParseResult<Expression> result)
    {
        Cursor cursor = context.Scanner.Cursor;
        int start = cursor.Offset;
        Match literal = Literal.Match(context.Scanner.Buffer, start);
        if (!literal.Success)
            return false;
        Expression value = Read(literal, start + 1, reason => new ParseException(reason, cursor.Position));
        cursor.Advance(literal.Length);
        result.Set(start, cursor.Offset, value);
        return true;
    }

    private static Expression Read(Match literal, int column, Func<string, ParseException> refuse)
    {
        if (literal.Groups["other"].Success)
            throw refuse("write a date as year-month-day, such as 2028-12-15. To calculate, put spaces around the operators");
        if (literal.Groups["date"].Success)
        {
            return DateOnly.TryParseExact(literal.Value, "yyyy-M-d", CultureInfo.InvariantCulture, default, out DateOnly date)
                ? new CalendarDay(column, date)
                : throw refuse("there is no such date. Write year-month-day; to subtract, put spaces around each minus");
        }

        // Among a function's arguments, 1,000 would count as two.
        string digits = literal.Groups["number"].Value;
        if (digits is ['0', >= '0' and <= '9', ..])
            throw refuse("a number has no leading zeros, and no commas between its thousands");
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && value <= float.MaxValue
            ? new Constant(column, literal.Groups["percent"].Success ? value / 100 : value)
            : throw refuse("this is no number, or is too large");
    }

    // % is a percentage unless a divisor follows. In 7 % -4 the sign is the divisor's; in 7%-4 and 7 % - 4 it is a subtraction.
    [GeneratedRegex("""
        \G(?: (?<date> [0-9]{4} - [0-9]{1,2} - [0-9]{1,2} ) (?![0-9.])
            | (?<other> [0-3]?[0-9] (?<mark>[-/.]) [0-3]?[0-9] \k<mark> (?:19|2[01])[0-9]{2}
                      | (?:19|2[01])[0-9]{2} (?<mark>[/.]) [0-3]?[0-9] \k<mark> [0-3]?[0-9] ) (?![0-9.])
            | (?<number> [0-9.]+ (?:[eE][-+]?[0-9]+)? )
              (?<percent> (?: % | \s+ % (?!\s*[-+]\S) ) (?= \s* (?: [^\w\s.(\[] | (?:and|or)\b | \z ) ) )? )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Literal { get; }
}
