using System.Text.Json.Serialization;
using DeepLsmc.Estimators;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Which function a control solver regresses.</summary>
public enum Regress
{
    /// <summary>The value of going on, on the post-action state.</summary>
    Now,

    /// <summary>The next date's value, on that date's state. Every decision then takes its mean by quadrature.</summary>
    Later,
}

/// <summary>What the fits of a control policy read. A problem must match it to use the policy.</summary>
/// <param name="States">Names of the continuous states.</param>
/// <param name="Inputs">The number of inputs.</param>
/// <param name="Modes">The number of modes.</param>
/// <param name="Normals">The number of normals in the martingales.</param>
/// <param name="Order">Of the first normal's polynomials.</param>
/// <param name="Regress">Which function was fitted.</param>
/// <param name="Plain">Whether the fits are of the value itself on the state itself, as a shape constraint needs.</param>
internal sealed record ControlForm(IReadOnlyList<string> States, int Inputs, int Modes, int Normals, int Order, Regress Regress, bool Plain)
{
    /// <summary>The market's shocks that the martingales read in the place of normals; null if they read normals.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Shocks { get; init; }

    /// <summary>The <see cref="ControlLayout.Revision"/> of the model that was trained on.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Revision { get; init; }

    /// <summary>By shock, whether it is near zero on most paths. Only a fit needs that, so it is not saved.</summary>
    internal IReadOnlyList<bool> RareShocks { get; init; } = [];

    /// <summary>How many of the first rows of the noise the martingales read.</summary>
    internal int Terms => Shocks?.Count ?? Normals;

    public bool Fits(ControlLayout layout) =>
        States.SequenceEqual(layout.States) && (Inputs, Modes, Normals) == (layout.Width, layout.Modes, layout.Leading)
        && (Shocks ?? []).SequenceEqual(layout.MarketShocks?.Select(shock => shock.Name) ?? []);
}

/// <summary>What was learnt for one date of a control problem, by mode. A mode that had too few states has null.</summary>
internal sealed class ControlRule(Surface?[] surfaces, StepMartingale?[] martingales)
{
    public Surface?[] Surfaces { get; } = surfaces;

    public StepMartingale?[] Martingales { get; } = martingales;

    /// <summary>The surface of each mode, or else that of the nearest mode that has one.</summary>
    public Surface?[] Nearest { get; } = NearestOf(surfaces);

    public static Surface?[] NearestOf(Surface?[] surfaces)
    {
        int[] fitted = [.. Enumerable.Range(0, surfaces.Length).Where(mode => surfaces[mode] is not null)];
        Surface? Nearest(int mode) => fitted.Length == 0 ? null : surfaces[fitted.MinBy(other => Math.Abs(other - mode))];
        return [.. surfaces.Select((own, mode) => own ?? Nearest(mode))];
    }

    public static ControlRule Restore(Weights weights, ControlForm form, Func<Weights, int, FittedFunction> restore)
    {
        T?[] ByMode<T>(string name, Func<Weights, T> read)
            where T : class => [.. Enumerable.Range(0, form.Modes).Select(mode => weights.Part($"{name}.{mode}.", read))];
        return new ControlRule(
            ByMode("surface", part => Surface.Restore(part, form.Inputs, function => restore(function, form.Inputs))),
            ByMode("martingale", part => StepMartingale.Restore(part, form)));
    }

    public Weights Export()
    {
        var weights = new Weights();
        for (int mode = 0; mode < Surfaces.Length; mode++)
            weights.Include($"surface.{mode}.", Surfaces[mode]?.Export()).Include($"martingale.{mode}.", Martingales[mode]?.Export());
        return weights;
    }
}
