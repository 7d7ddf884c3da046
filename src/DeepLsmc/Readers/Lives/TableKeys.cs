namespace DeepLsmc.Mortality.Tables;

/// <summary>The keys of <see cref="LifeTableMortality"/> that say which table of a file to read, and how.</summary>
internal sealed record TableKeys(
    string File, Sex? Sex, string? Sheet, int? Cohort, int? Year, string? Column, string? AgeColumn,
    TableQuantity? Quantity, double? Per, TableYears? Years, SelectAges? SelectAges);
