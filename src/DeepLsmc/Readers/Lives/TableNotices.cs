using System.Text.RegularExpressions;

namespace DeepLsmc.Mortality.Tables;

/// <summary>What was assumed in reading a table, and which key settles it.</summary>
internal static partial class TableNotices
{
    /// <summary>Null if nothing was assumed.</summary>
    public static string? Of(RawTable table, TableKeys keys, TableUnit unit, bool isSelect)
    {
        TableLabel label = table.Label;
        List<string> notices = [];
        if (label.Evidence == Evidence.Custom && keys.Quantity is null)
        {
            notices.Add($"{keys.File} does not say what its figures are. They were read as {unit.Words}. "
                + "Set mortality.quantity to confirm or change that.");
        }

        if (label.Axis == TableAxis.UnstatedYear && keys.Years is null
            && table.Entries.Keys.DistinctBy(at => at.Index).Count() > 1)
        {
            notices.Add($"{keys.File} does not say what its years count. They were read as calendar years. "
                + "Set mortality.years to calendar or birth.");
        }

        if (isSelect && label.IsOfSociety && keys.SelectAges is null && Series92.IsMatch(label.Title ?? ""))
        {
            notices.Add($"{keys.File} was read by age at selection, as it declares. The CMI prints its 92 series "
                + "by attained age, and the Society of Actuaries' copy of AM92 keeps those rows. "
                + "Set mortality.select_ages to attained or selection.");
        }

        return notices.Count == 0 ? null : string.Join(' ', notices);
    }

    // AM92, TF92, IMA92C20 and so on.
    [GeneratedRegex(@"\b[A-Z]{2,3} ?92(?![0-9])|\b92.? [Ss]eries")]
    private static partial Regex Series92 { get; }
}
