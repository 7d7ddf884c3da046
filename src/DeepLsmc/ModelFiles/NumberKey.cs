using System.Globalization;
using System.Reflection;
using DeepLsmc.Contracts;
using DeepLsmc.Files;
using DeepLsmc.Mortality;

namespace DeepLsmc.ModelFiles;

/// <summary>
/// A key that holds one number, looked up once so that a million cells can set it. It goes through the same property as
/// <see cref="Binder"/> does, and so meets the same checks.
/// </summary>
/// <param name="path">From the section's class down to the number.</param>
/// <param name="term">A formula's term, with any indexes; null for another key.</param>
internal sealed class NumberKey(PropertyInfo[] path, string? term = null)
{
    private static readonly PropertyInfo SecondProperty = typeof(MortalityModel).GetProperty(nameof(MortalityModel.Second))!;

    private readonly MethodInfo?[] clones = [.. path.Select(property => property.PropertyType.GetMethod("<Clone>$"))];
    private readonly UsualAttribute? usual = path[^1].GetCustomAttribute<UsualAttribute>();
    private readonly bool isWhole = TypeOf(path[^1]) == typeof(int);
    private readonly bool isTime = path[^1].IsDefined(typeof(TimeAttribute));

    // Without the section.
    private readonly string name = string.Join('.', path.Select(property => Require.KeyOf(property.Name)));

    // A formula's term, or an entry of one.
    private readonly (string Name, int[] Indexes)? term = term is null ? null : Subscripts.Split(term);

    /// <summary>Null unless the key leads to a number.</summary>
    /// <param name="section">The section's class.</param>
    /// <param name="key">With its section, as in <c>contract.death_benefit.roll_up</c>.</param>
    public static NumberKey? Find(Type section, string key)
    {
        if (section == typeof(FormulaContract) && key.Split('.') is [_, "terms", var term])
            return new NumberKey([section.GetProperty(nameof(FormulaContract.Terms))!], term);
        List<PropertyInfo> path = [];
        foreach (string part in key.Split('.').Skip(1))
        {
            Type owner = path.Count == 0 ? section : TypeOf(path[^1]);
            IEnumerable<Type> classes = owner == typeof(MortalityModel) ? Catalogue.Mortality.Values : [owner];
            PropertyInfo? found = classes.SelectMany(type => type.GetProperties()).FirstOrDefault(
                property => property.SetMethod?.IsPublic == true && Require.KeyOf(property.Name) == part);
            if (found is null)
                return null;
            path.Add(found);
        }

        Type? last = path.Count == 0 ? null : TypeOf(path[^1]);
        return last == typeof(double) || last == typeof(int) || last == typeof(MortalityMultiplier) ? new([.. path]) : null;
    }

    public bool TakesNumber(string cell) => Plain(cell) is not null;

    public bool TakesDate(string cell) => isTime && TypedDate.Resembles(cell);

    /// <summary>Sets the key in a section's own copy. Tables inside it are copied first. A second life may inherit it.</summary>
    /// <returns>Whether the number is in its usual range.</returns>
    /// <exception cref="InvalidInputException">The key cannot take the cell. <see cref="Binder"/> says why in full.</exception>
    public bool Set(object section, string cell, DateOnly? valuationDate)
    {
        double number = Plain(cell)
            ?? (double)new Origin("", valuationDate).InYears(new Node(cell, ""), path[^1].Name).Value;
        if (term is var (termName, indexes))
        {
            ((FormulaContract)section).SetTerm(termName, indexes, number);
            return true;
        }

        object value = isWhole ? (int)number
            : path[^1].PropertyType == typeof(MortalityMultiplier) ? (MortalityMultiplier)number
            : (object)number;
        Set(section, value);
        if (section is MortalityModel { Second: { } second } && SecondLife.Inherits(second, name))
        {
            MortalityModel copy = second with { };
            Set(copy, value);
            SecondProperty.SetValue(section, copy);
        }

        return usual?.Covers(number) ?? true;
    }

    private static Type TypeOf(PropertyInfo property) =>
        Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    private void Set(object owner, object value)
    {
        // Two lives may be of different classes.
        PropertyInfo At(int depth) =>
            path[depth].DeclaringType!.IsInstanceOfType(owner) ? path[depth] : owner.GetType().GetProperty(path[depth].Name)!;
        for (int depth = 0; depth < path.Length - 1; depth++)
        {
            object copy = clones[depth]!.Invoke(At(depth).GetValue(owner), null)!;
            At(depth).SetValue(owner, copy);
            owner = copy;
        }

        At(path.Length - 1).SetValue(owner, value, BindingFlags.DoNotWrapExceptions, null, null, null);
    }

    private double? Plain(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && (isWhole ? number == (int)number : double.IsFinite(number))
            ? number
            : null;
}
