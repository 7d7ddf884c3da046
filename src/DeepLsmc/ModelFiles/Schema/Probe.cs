using System.Collections;
using System.Reflection;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>Learns what a setter allows by offering it a value that none does, and reading the refusal.</summary>
/// <param name="offer">Passes a value to the checks.</param>
internal sealed class Probe(Action<object> offer)
{
    /// <summary>Sets the property of an object that serves nothing else.</summary>
    public static Probe Of(Type owner, PropertyInfo property) =>
        new(value => Call(property.SetMethod!, Activator.CreateInstance(owner), value));

    /// <summary>For what an implicit conversion takes.</summary>
    public Probe Through(MethodInfo conversion) => new(given => offer(Call(conversion, null, given)!));

    /// <summary>For the items of a list.</summary>
    public Probe Item(Type element) => new(item =>
    {
        var list = Array.CreateInstance(element, 1);
        list.SetValue(item, 0);
        offer(list);
    });

    /// <summary>For the values of a table whose keys the user names.</summary>
    public Probe Entry(Type element) => new(value =>
    {
        var entries = (IDictionary)Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(typeof(string), element))!;
        entries["probe"] = value;
        offer(entries);
    });

    /// <summary>Null if the setter checks no range.</summary>
    public Interval? RangeOf(Type number)
    {
        object impossible = number == typeof(double) ? double.NaN : Convert.ChangeType(int.MinValue, number, null);
        return Refusal(impossible)?.Range;
    }

    public bool RefusesEmptyList(Type element) => Refusal(Array.CreateInstance(element, 0)) is not null;

    private static object? Call(MethodInfo method, object? target, object argument) =>
        method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, [argument], null);

    private InvalidInputException? Refusal(object value)
    {
        try
        {
            offer(value);
            return null;
        }
        catch (InvalidInputException refusal)
        {
            return refusal;
        }
    }
}
