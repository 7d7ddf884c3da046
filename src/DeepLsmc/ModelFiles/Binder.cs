using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using DeepLsmc.Contracts;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.ModelFiles;

/// <summary>
/// Fills a class from a table. Its keys are its settable properties in snake case, and the properties check their own
/// ranges, so a model file and C# accept the same values.
/// </summary>
internal static class Binder
{
    public const string PresetKey = "preset";

    /// <param name="type">Has a constructor without parameters.</param>
    /// <param name="start">A record to change a copy of; null fills a new object.</param>
    /// <param name="section">Holds a table.</param>
    /// <param name="name">The section's key, for messages.</param>
    /// <param name="origin">What file names and dates are relative to.</param>
    /// <param name="otherKeys">Keys of the section that the caller reads itself.</param>
    public static object Bind(Type type, object? start, Node section, string name, Origin origin, params string[] otherKeys)
    {
        Table table = TableOf(section, name);
        Dictionary<string, PropertyInfo> properties = KeysOf(type, table);
        if (table.Keys.FirstOrDefault(key => !properties.ContainsKey(key) && !otherKeys.Contains(key)) is { } unknown)
        {
            if (unknown == Origin.DateKey)
                throw table[unknown].Refuse($"{unknown} belongs to no section. Move it above the first one.");
            string owner = table.GetValueOrDefault("type")?.Value is string kind && otherKeys.Contains("type") ? $" of the type {kind}" : "";
            throw table[unknown].Refuse(
                $"{name}.{TextFile.Printable(unknown)} is not a key{owner}. {Spelling.Suggest(unknown, otherKeys.Concat(properties.Keys), "keys")}");
        }

        object target = start is null ? Activator.CreateInstance(type)! : type.GetMethod("<Clone>$")!.Invoke(start, null)!;

        // A second life comes last, so that a fault in a key that it inherits is the first life's.
        foreach ((string key, PropertyInfo property) in properties.OrderBy(entry => entry.Key == SecondLife.Key))
        {
            if (table.TryGetValue(key, out Node? node))
            {
                object? value = property.PropertyType == typeof(MortalityModel)
                    ? SecondLife.Read(table, type, $"{name}.{key}", origin)
                    : Read(node, property, start is null ? null : property.GetValue(start), $"{name}.{key}", origin);
                if (property.IsDefined(typeof(FilePathAttribute)))
                    value = origin.PathOf((string)value!);
                At(node, $"{name}.{key}", () => property.SetMethod!.Invoke(target, BindingFlags.DoNotWrapExceptions, null, [value], null));
            }
            else if (start is null
                && (property.IsDefined(typeof(RequiredMemberAttribute)) || property.IsDefined(typeof(RequiredKeyAttribute))))
            {
                throw section.Refuse($"{name}.{key} is missing. Add it.");
            }
        }

        if (target is not Contract contract || origin.ValuationDate is not { } today)
            return target;
        return contract.OnCalendar(today, dated: table.Any(entry =>
            Origin.IsDate(entry.Value) && properties.GetValueOrDefault(entry.Key)?.IsDefined(typeof(TimeAttribute)) == true));
    }

    /// <summary>Runs a range check, and gives its refusal the place and the full key.</summary>
    public static T At<T>(Node node, string key, Func<T> check)
    {
        try
        {
            return check();
        }
        catch (InvalidInputException error) when (error.Key is not null)
        {
            // The check may name an entry of the key's table.
            if (error.Key.Split('.', 2) is [var own, var entry] && key.EndsWith($".{own}", StringComparison.Ordinal))
                key = $"{key}.{entry}";
            throw node.Refuse($"{key} {error.Reason}");
        }
    }

    public static Table TableOf(Node node, string name) =>
        node.Value as Table ?? throw node.Refuse($"{name} must be a table of keys, but is {node}.");

    /// <summary>The word that the node holds, which must be one of <paramref name="words"/>.</summary>
    public static string Choose(Node node, string key, IReadOnlyCollection<string> words) =>
        words.FirstOrDefault(word => node.Word is { } typed && Sheet.Heading(typed) == Sheet.Heading(word))
            ?? throw node.Refuse($"{key} cannot be {node}. {Spelling.Suggest(node.Value as string ?? "", words, "choices")}");

    public static object Convert(Node node, Type type, string key, Origin? origin = null)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        InvalidInputException Mismatch(string expected) => node.Refuse($"{key} must be {expected}, but is {node}.");
        bool numeric = type == typeof(double) || type == typeof(int) || type == typeof(long);
        if (numeric && Origin.IsDate(node))
            throw node.Refuse($"{key} is no time, so it cannot be {node}. Give a number; in a workbook, format it as one.");
        if (type == typeof(DateOnly))
            return Origin.DateIn(node, key) ?? throw Mismatch("a date, such as 2027-03-15");
        if (type == typeof(string) && node.Value is DateOnly date)
            return TypedDate.Text(date);
        if (node.Value is string text && numeric)
            node = NumberIn(node, text, key);
        if (type == typeof(double))
            return node.Value switch { double number => number, long whole => (double)whole, _ => throw Mismatch("a number, such as 0.04") };
        if (type == typeof(long) || type == typeof(int))
        {
            long whole = node.Value switch
            {
                long given => given,
                double number when double.IsInteger(number) && Math.Abs(number) < 1e18 => (long)number,
                _ => throw Mismatch("a whole number"),
            };
            return type == typeof(long) ? whole
                : whole == (int)whole ? (object)(int)whole : throw Mismatch("far smaller, to fit in memory and time");
        }

        if (type == typeof(string))
            return node.Value is string or long ? $"{node.Value}" : throw Mismatch("text in quotes");
        if (type == typeof(bool))
            return node.Value as bool? ?? (bool.TryParse(node.Value as string, out bool flag) ? flag : (bool?)null) ?? throw Mismatch("true or false");
        if (type.IsEnum)
        {
            string[] words = WordAttribute.Of(type);
            string? spelt = type == typeof(Sex) ? words.FirstOrDefault(word => IsInitial(node, word)) : null;
            return Enum.GetValues(type).GetValue(Array.IndexOf(words, spelt ?? Choose(node, key, words)))!;
        }

        if (type == typeof(Term))
            return ReadTerm(node, key, origin ?? Origin.None);
        if (type.IsAssignableTo(typeof(IOneOrMany)))
        {
            MethodInfo conversion = type.GetMethods().Single(
                method => method.Name == "op_Implicit" && method.GetParameters()[0].ParameterType.IsArray == node.Value is List<Node>);
            object given = Convert(node, conversion.GetParameters()[0].ParameterType, key);
            return At(node, key, () => conversion.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [given], null)!);
        }

        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>))
        {
            var entries = (IDictionary)Activator.CreateInstance(
                typeof(OrderedDictionary<,>).MakeGenericType(type.GenericTypeArguments))!;
            foreach ((string name, Node entry) in TableOf(node, key))
                entries.Add(name, Convert(entry, type.GenericTypeArguments[1], $"{key}.{TextFile.Printable(name)}", origin));
            return entries;
        }

        bool isList = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
        if ((isList ? type.GenericTypeArguments[0] : type.GetElementType()) is { } element)
        {
            // One word stands for a list of one.
            List<Node> items = node.Value as List<Node> ?? (element.IsEnum ? [node] : throw Mismatch("a list in square brackets"));
            var array = Array.CreateInstance(element, items.Count);
            for (int i = 0; i < items.Count; i++)
                array.SetValue(Convert(items[i], element, node.Value is List<Node> ? $"{key}[{i}]" : key, origin), i);
            return array;
        }

        return Bind(type, null, node, key, origin ?? Origin.None);
    }

    /// <summary>The settable properties by key. Where a key holds a table, the property for that form takes its place.</summary>
    public static Dictionary<string, PropertyInfo> KeysOf(Type type, Table table)
    {
        Dictionary<string, PropertyInfo> keys = [];
        PropertyInfo[] settable = [.. type.GetProperties().Where(property => property.SetMethod?.IsPublic == true)];
        foreach (PropertyInfo property in settable.OrderBy(property => property.IsDefined(typeof(TableOfAttribute))))
        {
            if (property.GetCustomAttribute<TableOfAttribute>() is not { } form)
                keys[Require.KeyOf(property.Name)] = property;
            else if (table.GetValueOrDefault(form.Key)?.Value is Table)
                keys[form.Key] = property;
        }

        // It is the model's, and no section's.
        keys.Remove(Origin.DateKey);
        return keys;
    }

    /// <summary>A property's value: the word for null, a preset, changes to the preset's own value, or a plain value.</summary>
    private static object? Read(Node node, PropertyInfo property, object? current, string key, Origin origin)
    {
        if (property.PropertyType == typeof(YieldCurve))
            return ReadCurve(node, key, origin);
        if (property.PropertyType == typeof(MortalityImprovement))
            return ReadImprovement(node, key, origin);
        RefuseMisplacedCurve(node, property, key);
        if (property.IsDefined(typeof(FormulaTextAttribute)))
            node = AsFormula(node);
        if (property.GetCustomAttribute<TimeAttribute>() is { } time)
        {
            // One date stands for a list of one, and never for a count.
            bool listed = Origin.IsDate(node) && property.PropertyType != typeof(double);
            node = origin.InYears(listed ? node with { Value = new List<Node> { node } } : node, key, time.MayHavePassed);
        }

        string? absent = property.GetCustomAttribute<AbsentAsAttribute>()?.Word;
        if (absent is not null && node.Word is { } word && Sheet.Heading(word) == absent)
            return null;
        if (!Catalogue.Presets.TryGetValue(property.PropertyType, out Dictionary<string, object>? presets))
        {
            if (absent is not null && node.Word is [char letter, ..] && char.IsLetter(letter))
                throw node.Refuse($"{key} must be a number or \"{absent}\", but is {node}.");
            return current is not null && node.Value is Table && property.PropertyType.GetMethod("<Clone>$") is not null
                ? Bind(property.PropertyType, current, node, key, origin)
                : Convert(node, property.PropertyType, key, origin);
        }

        Node? named = node.Value is Table table ? table.GetValueOrDefault(PresetKey) : node;
        string first = presets.Keys.First();
        string choice = named is null ? first : Choose(named, key, absent is null ? presets.Keys : [.. presets.Keys, absent]);
        if (choice == absent || (choice == "false" && node.Value is Table { Count: > 1 }))
            throw named!.Refuse($"{key} is {choice}, so it has no keys. Set it to {first} first.");
        object preset = presets[choice];
        return node.Value is Table ? Bind(property.PropertyType, preset, node, key, origin, PresetKey) : preset;
    }

    /// <summary>A number, a date or a list of them stands for the formula that gives it.</summary>
    private static Node AsFormula(Node node) => node with
    {
        Value = node.Value switch
        {
            bool flag => flag ? "1" : "0",
            double or long => node.ToString(),
            DateOnly date => TypedDate.Text(date),
            List<Node> items when items.TrueForAll(item => AsFormula(item).Value is string) =>
                $"[{string.Join(", ", items.Select(item => AsFormula(item).Value))}]",
            Table table => new Table(table.Select(entry => KeyValuePair.Create(entry.Key, AsFormula(entry.Value)))),
            var other => other,
        },
    };

    private static Term ReadTerm(Node node, string key, Origin origin)
    {
        double Number(Node item, string name) =>
            (double)Convert(origin.InYears(item, name, mayHavePassed: true), typeof(double), name);
        double[] List(Node list, string name) => list.Value is List<Node> items
            ? [.. items.Select((item, index) => Number(item, $"{name}[{index + 1}]"))]
            : throw list.Refuse($"{name} must be a row in square brackets, as the first is, but is {list}.");
        return node.Value switch
        {
            List<Node> and [{ Value: List<Node> }, ..] and var rows =>
                At(node, key, () => (Term)rows.Select((row, index) => List(row, $"{key}[{index + 1}]")).ToArray()),
            List<Node> => At(node, key, () => (Term)List(node, key)),
            _ => At(node, key, () => (Term)Number(node, key)),
        };
    }

    private static bool IsInitial(Node node, string word) => word[..1].Equals(node.Word, StringComparison.OrdinalIgnoreCase);

    /// <summary>Explains a curve under a key that takes one in another form.</summary>
    private static void RefuseMisplacedCurve(Node node, PropertyInfo property, string key)
    {
        if (property.PropertyType != typeof(PerAsset) || node.Value is not List<Node> items)
            return;
        bool takesCurve = property.ReflectedType!.GetProperties()
            .Any(other => other.GetCustomAttribute<TableOfAttribute>()?.Key == Require.KeyOf(property.Name));
        if (takesCurve && items.Any(item => item.Value is Table))
        {
            throw node.Refuse(
                $"{key} cannot list curves: all assets share one. "
                + "Give one curve without the square brackets, or a number for each asset.");
        }
    }

    private static object ReadCurve(Node node, string key, Origin origin)
    {
        Table table = TableOf(node, key);
        if (!table.ContainsKey("file") && (table.ContainsKey("times") || table.ContainsKey("zero_rates")))
            return Bind(typeof(ZeroCurve), null, node, key, origin);
        if (!table.ContainsKey("file"))
            throw node.Refuse($"{key} needs times and zero_rates, or a file. It has the keys: {KeysIn(table)}.");
        return (CurveFile)Bind(typeof(CurveFile), null, node, key, origin) with { ValuationDate = origin.ValuationDate };
    }

    private static MortalityImprovement ReadImprovement(Node node, string key, Origin origin)
    {
        if (node.Value is not Table)
            throw node.Refuse($"{key} must be a table such as {{ rate = 0.01, base_year = 2012 }}, but is {node}.");
        var given = (MortalityImprovement)Bind(typeof(MortalityImprovement), null, node, key, origin);
        return At(node, $"{key}.start_year", () => given with { StartYear = given.StartYear ?? origin.ValuationDate?.Year });
    }

    private static string KeysIn(Table table) => table.Count == 0 ? "none" : TextFile.Printable(string.Join(", ", table.Keys));

    /// <summary>The number in text such as 4%; the node itself if there is none. A point is decimal, as in TOML.</summary>
    private static Node NumberIn(Node node, string text, string key)
    {
        try
        {
            return TypedNumber.Parse(text, text.Contains(',') ? null : '.') is { } number ? node with { Value = number } : node;
        }
        catch (FormatException ambiguous)
        {
            throw node.Refuse($"{key}: {ambiguous.Message}");
        }
    }
}
