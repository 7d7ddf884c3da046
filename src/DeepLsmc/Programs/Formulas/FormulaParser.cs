using System.Text.RegularExpressions;
using DeepLsmc.Files;
using Parlot;
using Parlot.Fluent;

namespace DeepLsmc.Programs;

/// <summary>
/// Text into an <see cref="Expression"/>. From the loosest to the tightest: or, and, not, comparisons, + −, * / % @, a sign, ^.
/// </summary>
internal static partial class FormulaParser
{
    public const int MostCharacters = 20_000;
    public const int MostBrackets = 32;
    public const int MostDepth = 300;

    public static readonly string[] Keywords = ["and", "or", "not"];

    private const string NeedsOperand = "a number, a name or a bracket should come";
    private const string PercentAdvice = "% ends a number, as in 80% * S, or gives a remainder, as in n % 2.";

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
            if (result.Value.Depth > MostDepth)
                throw new InvalidInputException(key, $"chains more than {MostDepth} operations. Name a part with let.");
            return DoubtfulPercent.Match(text) is { Success: true } doubt
                ? throw Refuse(text, key, doubt.Index + 1, PercentAdvice)
                : result.Value;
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
            depth += text[offset] switch { '(' or '[' => 1, ')' or ']' => -1, _ => 0 };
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
            ('%', _) => PercentAdvice,
            _ => null,
        };

    private static string Leftover(char first) => first switch
    {
        '=' => "write == to compare.",
        '&' or '|' or '!' => "write and, or, not.",
        '<' or '>' => "comparisons do not chain. Join them with and.",
        ')' or ']' => "this bracket closes none.",
        ',' => "a comma belongs between a function's arguments. Decimals take a point.",
        _ => "an operator should come.",
    };

    private static Parser<Expression> Build()
    {
        Deferred<Expression> whole = Deferred<Expression>();
        Parser<Name> word = Terms.Identifier(StartsName, ContinuesName).Then(span => new Name(span.Offset + 1, span.ToString()));
        Parser<Name> Keyword(string text) => word.When((_, name) => name.Text == text);
        Parser<Name> sign = Symbol("-", "+");

        Parser<Name> name = word.When((_, name) => !Keywords.Contains(name.Text));
        Parser<Expression> operand = OneOf(
            SkipWhiteSpace(new LiteralParser()),
            name.AndSkip(Terms.Char('(')).And(Listed(whole, ')'))
                .Then<Expression>(call => new Call(call.Item1.Column, call.Item1.Text, call.Item2)),
            name.Then<Expression>(plain => plain),
            Symbol("[").And(Listed(whole, ']')).Then<Expression>(list => new Call(list.Item1.Column, Call.List, list.Item2)),
            Terms.Char('(').SkipAnd(whole).AndSkip(Terms.Char(')').ElseError("an operator or a closing bracket should come")));
        Parser<Expression> atom = Indexed(operand.ElseError(NeedsOperand), whole);

        // Lists and not recursion, so that only brackets deepen the stack.
        Parser<Expression> power = atom.And(ZeroOrMany(Symbol("^").And(ZeroOrMany(sign)).And(atom))).Then(Tower);
        Parser<Expression> product = Chain(Prefixed(sign, power), Symbol("*", "/", "%", "@"));
        Parser<Expression> sum = Chain(product, sign);
        Parser<Expression> comparison = Chain(sum, Symbol("<=", ">=", "==", "!=", "<", ">"), most: 1);
        whole.Parser = Chain(Chain(Prefixed(Keyword("not"), comparison), Keyword("and")), Keyword("or"));
        return whole;
    }

    private static Parser<Name> Symbol(params string[] symbols) => SkipWhiteSpace(
        Capture(OneOf([.. symbols.Select(symbol => Literals.Text(symbol))]))
            .Then(span => new Name(span.Offset + 1, span.ToString())));

    /// <summary>An operand and any number of [i] or [i:j] after it.</summary>
    private static Parser<Expression> Indexed(Parser<Expression> operand, Parser<Expression> index)
    {
        Parser<(Expression From, IReadOnlyList<Expression> To)> subscript = Terms.Char('[')
            .SkipAnd(index.And(ZeroOrMany(Terms.Char(':').SkipAnd(index), 1)))
            .AndSkip(Terms.Char(']').ElseError("a closing square bracket should come"));
        return operand.And(ZeroOrMany(subscript)).Then(parts => parts.Item2.Aggregate(parts.Item1, (list, next) =>
            (list, next) is (Name { Index: null } name, (Constant { Value: < 1e9 and var place }, [])) && double.IsInteger(place)
                ? name with { Index = (int)place }
                : new Call(list.Column, Call.Entry, [list, next.From, .. next.To])));
    }

    private static Parser<Expression[]> Listed(Parser<Expression> item, char close) =>
        Terms.Char(close).Then<Expression[]>(_ => []).Or(Separated(Terms.Char(','), item)
            .AndSkip(Terms.Char(close).ElseError("an operator, a comma or a closing bracket should come"))
            .Then(items => items.ToArray()));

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

    // 80% S and rate% + 20 would be remainders.
    [GeneratedRegex(@"(?<=\b[0-9.]+)%\s+(?!(and|or)\b)[\p{L}_(]|(?<=[\p{L}_]\w*|[)\]])%\s+[-+]")]
    private static partial Regex DoubtfulPercent { get; }
}
