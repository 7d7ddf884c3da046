namespace DeepLsmc.Programs;

/// <summary>A part of a parsed formula.</summary>
/// <param name="Column">Where it starts in the text, or where its operator stands, from 1.</param>
internal abstract record Expression(int Column)
{
    /// <summary>Itself and all its parts, outer ones first.</summary>
    public virtual IEnumerable<Expression> Parts => [this];

    /// <summary>The longest chain of operations in it.</summary>
    public virtual int Depth => 0;
}

internal sealed record Constant(int Column, double Value) : Expression(Column);

internal sealed record CalendarDay(int Column, DateOnly Date) : Expression(Column);

/// <param name="Column">From 1.</param>
/// <param name="Text">As it was written.</param>
/// <param name="Index">Picks one entry of a list, from 1, where that is written as a number.</param>
internal sealed record Name(int Column, string Text, int? Index = null) : Expression(Column);

/// <summary>A function or an operator with its arguments. Negation is "-" with one argument.</summary>
internal sealed record Call(int Column, string Function, params Expression[] Arguments) : Expression(Column)
{
    /// <summary>[a, b, …].</summary>
    public const string List = "[,]";

    /// <summary>x[i], or with three arguments x[i:j].</summary>
    public const string Entry = "[]";

    public override IEnumerable<Expression> Parts => Arguments.SelectMany(argument => argument.Parts).Prepend(this);

    public override int Depth { get; } = 1 + Arguments.Select(argument => argument.Depth).DefaultIfEmpty().Max();

    public bool IsComparison => Function is "<" or "<=" or ">" or ">=" or "==" or "!=";

    /// <summary>Whether it makes one number of all its arguments and their entries.</summary>
    public bool IsReducer => Function is "min" or "max" or "sum" or "mean";
}
