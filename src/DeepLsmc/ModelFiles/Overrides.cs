using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>Applies <c>key=value</c> to a model's tree. A curve's <c>shift</c> also goes with a flat rate.</summary>
internal static class Overrides
{
    private const string Market = "market";
    private const string Shift = "shift";
    private const string Yield = "dividend_yield";

    /// <summary>The dotted key that an assignment sets.</summary>
    public static string KeyOf(string assignment) => Sheet.DottedKey(assignment.Split('=')[0]);

    /// <summary>Later ones win. Shifts come last, so that they move a rate which another override sets.</summary>
    public static void Apply(Table root, IEnumerable<(string Assignment, string Place)> overrides)
    {
        var shifts = new Table();
        foreach ((string assignment, string place) in overrides)
        {
            string[] path = KeyOf(assignment).Split('.');
            if (path is [Market, "rate" or Yield, Shift] && assignment.Split('=', 2) is [_, var value])
                TomlReader.Override(shifts, $"{path[1]}={value}", place);
            else
                TomlReader.Override(root, assignment, place);
        }

        foreach ((string key, Node shift) in shifts)
            ApplyShift(root, key, shift);
    }

    private static void ApplyShift(Table root, string key, Node shift)
    {
        string name = $"{Market}.{key}";
        Table? market = root.GetValueOrDefault(Market)?.Value as Table;
        Node? level = market?.GetValueOrDefault(key) ?? (key == Yield ? shift with { Value = 0.0 } : null);
        if (market is null || level is null)
            throw shift.Refuse($"{name}.{Shift} has nothing to move, as the model has no {name}.");
        if (level.Value is Table curve)
        {
            curve[Shift] = shift;
            return;
        }

        double size = (double)Binder.Convert(shift, typeof(double), $"{name}.{Shift}");
        Binder.At(shift, $"{name}.{Shift}", () => Require.Rate(size));
        Node Moved(Node flat) => shift with { Value = (double)Binder.Convert(flat, typeof(double), name) + size };
        market[key] = level.Value is List<Node> items ? level with { Value = items.ConvertAll(Moved) } : Moved(level);
    }
}
