using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Says where a valuation saved its policy. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class SavedPolicyLines
{
    public static void Add(Report report, ValuationResult result)
    {
        if (result.PolicyFolder is not { } folder)
            return;
        report.Fields["policy"] = folder;
        if (result is not FeeResult fee)
        {
            report.Line("Saved", folder);
            return;
        }

        report.Fields["trained_fee"] = fee.TrainedFee;
        string trained = fee.IsFee ? Invariant($"{100 * fee.TrainedFee:F4}%") : SearchAxis.Show(fee.TrainedFee);
        report.Line("Saved", $"{folder}, trained at {trained}");
    }
}
