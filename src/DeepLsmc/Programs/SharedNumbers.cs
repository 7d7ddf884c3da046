using System.Runtime.CompilerServices;

namespace DeepLsmc.Programs;

/// <summary>Works out the values that all paths share, each only when it is asked for, and once. One per thread.</summary>
/// <param name="size">Above the number of any value.</param>
internal sealed class SharedNumbers(int size)
{
    private readonly double[] numbers = new double[size];

    // By value, the move at which its number was worked out.
    private readonly long[] stamps = new long[size];
    private long rowStamp;
    private long dateStamp;

    public object Row { get; private set; } = null!;

    public int Date { get; private set; }

    public double this[Value value] => stamps[value.Id] == StampOf(value) ? numbers[value.Id] : WorkOut(value);

    public void MoveTo(object row, int date)
    {
        dateStamp++;
        if (date == 0 || !ReferenceEquals(row, Row))
            Forget();
        Row = row;
        Date = date;
    }

    public void Forget() => rowStamp = ++dateStamp;

    /// <summary>Whether a shared value has been asked for on this date, and is no number.</summary>
    public bool HasFailed(Value value) => value.IsShared && stamps[value.Id] == StampOf(value) && double.IsNaN(numbers[value.Id]);

    /// <summary>Any value's number, if the shared numbers settle it whatever the paths hold; null otherwise.</summary>
    /// <param name="value">Any.</param>
    /// <param name="holds">Conditions that are taken to be true on the paths that count.</param>
    public double? Settled(Value value, params IEnumerable<Value> holds) =>
        Settled(value, holds.ToDictionary(each => each, _ => (double?)1));

    private long StampOf(Value value) => (value.Varies & Varies.Date) == 0 ? rowStamp : dateStamp;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WorkOut(Value value)
    {
        Value[] operands = value.Operands;
        double number = value.Source switch
        {
            Operation operation => operation.OnNumbers(this[operands[0]], this[operands[1]]),
            Reader read => read(Row, Date, operands.Length == 0 ? 0 : this[operands[0]]),
            double constant => constant,
            _ => this[operands[0]] is var test && double.IsNaN(test) ? test : this[operands[test != 0 ? 1 : 2]],
        };
        stamps[value.Id] = StampOf(value);
        return numbers[value.Id] = number;
    }

    private double? Settled(Value value, Dictionary<Value, double?> known)
    {
        if (value.IsShared)
            return this[value];
        if (value.Source is string or Reader)
            return null;
        if (known.TryGetValue(value, out double? number))
            return number;
        double? first = Settled(value.Operands[0], known);
        if (value.Source is not Operation operation)
        {
            double? Side(int operand) => Settled(value.Operands[operand], known);
            return known[value] = first switch
            {
                null => Side(1) == Side(2) ? Side(1) : null,
                double.NaN => first,
                _ => Side(first != 0 ? 1 : 2),
            };
        }

        // One side settles the result if it is no number, or is what "and", "or" or a product needs no other side for.
        double? second = Settled(value.Operands[1], known);
        double ifFalse = operation.OnNumbers(first ?? 0, second ?? 0);
        double ifTrue = operation.OnNumbers(first ?? 1, second ?? 1);
        bool logical = operation == Operations.And || operation == Operations.Or || operation == Operations.Multiply;
        bool settled = (first, second) is (not null, not null)
            || (ifFalse.Equals(ifTrue) && (logical || first is double.NaN || second is double.NaN));
        return known[value] = settled ? ifTrue : null;
    }
}
