namespace DeepLsmc.Programs;

/// <summary>What a value of a program may differ by.</summary>
[Flags]
internal enum Varies
{
    Nothing = 0,

    /// <summary>The terms that the program is run with, such as a row of a book.</summary>
    Row = 1,
    Date = 2,
    Path = 4,
}

/// <summary>Gives a number that a program does not work out itself.</summary>
/// <param name="row">What the program is run with.</param>
/// <param name="date">From 0.</param>
/// <param name="argument">The value's operand, if it has one.</param>
internal delegate double Reader(object row, int date, double argument);

/// <summary>
/// One number of a program's date. It is a constant, a named row of paths, a <see cref="Reader"/>'s number, an
/// <see cref="Operation"/> on its operands, or else the choice by its first operand between the other two.
/// </summary>
internal sealed class Value(ProgramBuilder builder, int id, object? source, Value[] operands, Varies varies)
{
    public ProgramBuilder Builder => builder;

    /// <summary>From 0, and above those of its operands.</summary>
    public int Id => id;

    /// <summary>A double, an input's name, a reader or an operation; null for a choice.</summary>
    public object? Source => source;

    public Value[] Operands => operands;

    public Varies Varies => varies;

    /// <summary>Whether all paths share it. It is then worked out once, in double precision.</summary>
    public bool IsShared => (varies & Varies.Path) == 0;

    /// <summary>Whether it is a choice that all paths make alike, so that its other side need not be worked out.</summary>
    public bool IsBranch => source is null && operands[0].IsShared;

    /// <summary>The longest chain of operations that leads to it.</summary>
    public int Depth { get; } = operands.Length == 0 ? 0 : 1 + operands.Max(operand => operand.Depth);

    public static Value operator +(Value left, Value right) => left.Apply(Operations.Add, right);

    public static Value operator -(Value left, Value right) => left.Apply(Operations.Subtract, right);

    public static Value operator *(Value left, Value right) => left.Apply(Operations.Multiply, right);

    public static Value operator /(Value left, Value right) => left.Apply(Operations.Divide, right);

    public static Value operator -(double left, Value right) => right.Builder.Constant(left) - right;

    public static Value operator -(Value operand) => operand.Apply(Operations.Negate);

    /// <summary>An operation of one argument takes no other.</summary>
    public Value Apply(Operation operation, Value? other = null) => builder.Apply(operation, this, other ?? this);

    public Value Apply(Operation operation, double other) => Apply(operation, builder.Constant(other));

    /// <summary>With this as the condition. The side that a path does not take has no effect on it, whatever it holds.</summary>
    public Value Choose(Value whenTrue, Value whenFalse) => builder.Choose(this, whenTrue, whenFalse);

    /// <summary>This where the condition holds, and 0 elsewhere.</summary>
    public Value Where(Value condition) => condition.Choose(this, builder.Constant(0));

    /// <summary>This where the condition does not hold, and 0 elsewhere.</summary>
    public Value Unless(Value condition) => condition.Choose(builder.Constant(0), this);
}
