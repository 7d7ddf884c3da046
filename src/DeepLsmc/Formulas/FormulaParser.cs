using System.Globalization;
using DeepLsmc.Files;
using Parlot;
using Parlot.Fluent;

namespace DeepLsmc.Formulas;

/// <summary>
/// Text into an <see cref="Expression"/>. From the loosest to the tightest: or, and, not, comparisons, + −, * / %, a sign, ^.
/// </summary>
internal static class FormulaParser
{
    public const int MostCharacters = 2000;
    public const int MostBrackets = 32;
    public const int MostDepth = 300;

    public static readonly string[] Keywords = ["and", "or", "not"];

    private const string NeedsOperand = "a number, a name or a bracket should come";

    private static readonly Parser<Expression> Grammar = Build();

    /// <param name="text">A formula.</param>
    /// <param name="key">What the model calls it.</param>
    /// <exception cref="InvalidInputException">It breaks the grammar, or a limit.</exception>
    public static Expression Parse(string text, string key)
    {
        CheckSize(text, key);
        try
        {
            var context = new ParseContext(new Scanner(text));
            var result = default(ParseResult<Expression>);
            Grammar.Parse(context, ref result);
            context.SkipWhiteSpace();
            int end = context.Scanner.Cursor.Offset;
            if (!context.Scanner.Cursor.Eof)
                throw Refuse(text, key, end + 1, Habit(text, end) ?? Leftover(text[end]));
            return result.Value.Depth <= MostDepth
                ? result.Value
                : throw new InvalidInputException(key, $"chains more than {MostDepth} operations. Move a part into a memory.");
        }
        catch (ParseException fault)
        {
            int offset = text.Length - text.AsSpan(fault.Position.Offset).TrimStart().Length;
            throw Refuse(text, key, offset + 1, Habit(text, offset) ?? $"{fault.Message}.");
        }
    }

    /// <summary>An error that shows the place in a formula.</summary>
    public static InvalidInputException Refuse(string text, string key, int column, string reason) =>
        new(key, $"has a fault at column {column} of \"{TextFile.Printable(text)}\": {reason}");

    public static bool IsName(string text) => text is [var first, ..] && StartsName(first) && text.All(ContinuesName);

    private static bool StartsName(char letter) => char.IsLetter(letter) || letter == '_';

    private static bool ContinuesName(char letter) => StartsName(letter) || char.IsAsciiDigit(letter);

    private static void CheckSize(string text, string key)
    {
        if (text.Length > MostCharacters)
            throw new InvalidInputException(key, $"has {text.Length} characters, but the limit is {MostCharacters}.");
        for (int offset = 0, depth = 0; offset < text.Length; offset++)
        {
            depth += text[offset] switch { '(' => 1, ')' => -1, _ => 0 };
            if (depth > MostBrackets)
                throw Refuse(text, key, offset + 1, $"brackets lie more than {MostBrackets} deep.");
        }
    }

    /// <summary>Names a habit from another language or from print, if one shows at a fault.</summary>
    private static string? Habit(string text, int offset) =>
        (text[..offset].TrimEnd().LastOrDefault(), text.ElementAtOrDefault(offset)) switch
        {
            ('*', '*') => "write ^ for a power.",
            (_, '−' or '–') => "write a minus with the keyboard's hyphen.",
            ('%', _) => "% gives a remainder, and needs a divisor. Write 5 percent as 0.05.",
            _ => null,
        };

    private static string Leftover(char first) => first switch
    {
        '=' => "write == to compare.",
        '&' or '|' or '!' => "write and, or, not.",
        '<' or '>' => "comparisons do not chain. Join them with and.",
        ')' => "this bracket closes none.",
        ',' => "a comma belongs between a function's arguments. Decimals take a point.",
        _ => "an operator should come.",
    };

    private static Parser<Expression> Build()
    {
        Deferred<Expression> whole = Deferred<Expression>();
        Parser<Name> word = Terms.Identifier(StartsName, ContinuesName).Then(span => new Name(span.Offset + 1, span.ToString()));
        Parser<Name> Keyword(string text) => word.When((_, name) => name.Text == text);
        Parser<Name> sign = Symbol("-", "+");

        Parser<Expression> atom = OneOf(
            Number(),
            Reference(word.When((_, name) => !Keywords.Contains(name.Text)), whole),
            Terms.Char('(').SkipAnd(whole).AndSkip(Terms.Char(')').ElseError("an operator or a closing bracket should come")))
            .ElseError(NeedsOperand);

        // Lists and not recursion, so that only brackets deepen the stack.
        Parser<Expression> power = atom.And(ZeroOrMany(Symbol("^").And(ZeroOrMany(sign)).And(atom))).Then(Tower);
        Parser<Expression> product = Chain(Prefixed(sign, power), Symbol("*", "/", "%"));
        Parser<Expression> sum = Chain(product, sign);
        Parser<Expression> comparison = Chain(sum, Symbol("<=", ">=", "==", "!=", "<", ">"), most: 1);
        whole.Parser = Chain(Chain(Prefixed(Keyword("not"), comparison), Keyword("and")), Keyword("or"));
        return whole;
    }

    private static Parser<Name> Symbol(params string[] symbols) => SkipWhiteSpace(
        Capture(OneOf([.. symbols.Select(symbol => Literals.Text(symbol))]))
            .Then(span => new Name(span.Offset + 1, span.ToString())));

    private static Parser<Expression> Number()
    {
        Parser<TextSpan> exponent = Capture(
            Literals.Pattern(letter => letter is 'e' or 'E', 1, 1)
                .And(Literals.Pattern(letter => letter is '+' or '-', 0, 1).Else(default(TextSpan)))
                .And(Literals.Pattern(char.IsAsciiDigit)));
        Parser<TextSpan> digits = Literals.Pattern(letter => char.IsAsciiDigit(letter) || letter == '.');
        return SkipWhiteSpace(Capture(digits.And(exponent.Else(default(TextSpan))))).Then<Expression>(ConstantOf);
    }

    private static Constant ConstantOf(TextSpan span)
    {
        var place = new TextPosition(span.Offset, 1, 1);

        // Among a function's arguments, 1,000 would count as two.
        if (span.Span is ['0', >= '0' and <= '9', ..])
            throw new ParseException("a number has no leading zeros, and no commas between its thousands", place);
        return double.TryParse(span.Span, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value <= float.MaxValue
                ? new Constant(span.Offset + 1, value)
                : throw new ParseException("this is no number, or is too large", place);
    }

    /// <summary>A name, alone, or with an index, or with arguments.</summary>
    private static Parser<Expression> Reference(Parser<Name> name, Parser<Expression> argument)
    {
        Parser<IReadOnlyList<Expression>> arguments = Terms.Char('(').SkipAnd(Separated(Terms.Char(','), argument))
            .AndSkip(Terms.Char(')').ElseError("an operator, a comma or a closing bracket should come"));
        Parser<int> index = Terms.Char('[')
            .SkipAnd(Terms.Pattern(char.IsAsciiDigit, 1, 6).ElseError("a whole number from 1 should come"))
            .AndSkip(Terms.Char(']').ElseError("a closing square bracket should come"))
            .Then(span => int.Parse(span.Span, CultureInfo.InvariantCulture));
        return OneOf(
            name.And(arguments).Then<Expression>(call => new Call(call.Item1.Column, call.Item1.Text, [.. call.Item2])),
            name.And(index).Then<Expression>(entry => entry.Item1 with { Index = entry.Item2 }),
            name.Then<Expression>(plain => plain));
    }

    private static Parser<Expression> Chain(Parser<Expression> operand, Parser<Name> symbol, int most = MostCharacters) =>
        operand.And(ZeroOrMany(symbol.And(operand), most)).Then(chain => chain.Item2.Aggregate(
            chain.Item1, (left, next) => new Call(next.Item1.Column, next.Item1.Text, left, next.Item2)));

    private static Parser<Expression> Prefixed(Parser<Name> symbol, Parser<Expression> operand) =>
        ZeroOrMany(symbol).And(operand).Then(parts => Apply(parts.Item1, parts.Item2));

    private static Expression Apply(IReadOnlyList<Name> prefixes, Expression operand) => prefixes.Reverse()
        .Aggregate(operand, (inner, prefix) => prefix.Text == "+" ? inner : new Call(prefix.Column, prefix.Text, inner));

    /// <summary>a ^ −b ^ c is a ^ (−(b ^ c)).</summary>
    private static Expression Tower(
        (Expression First, IReadOnlyList<(Name Caret, IReadOnlyList<Name> Signs, Expression Base)> Above) tower)
    {
        Expression top = tower.Above.Count == 0 ? tower.First : tower.Above[^1].Base;
        for (int floor = tower.Above.Count - 1; floor >= 0; floor--)
        {
            Expression below = floor == 0 ? tower.First : tower.Above[floor - 1].Base;
            top = new Call(tower.Above[floor].Caret.Column, "^", below, Apply(tower.Above[floor].Signs, top));
        }

        return top;
    }
}
