using System.CommandLine;
using DeepLsmc.Mortality;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal)
    {
        var table = new Argument<string>("TABLE") { Description = "A life table: HMD, SSA, ABS, ONS, SOA, or age and qx." };
        var ages = new Option<string>("--ages") { Description = "The ages to fit, such as 30-80.", HelpName = "FROM-TO", Required = true };
        var cohort = new Option<int?>("--cohort") { Description = "Follow those born in this year.", HelpName = "YEAR" };
        var year = new Option<int?>("--year") { Description = "Take all ages from this calendar year.", HelpName = "YEAR" };
        var sex = new Option<Sex?>("--sex") { Description = "Where the file holds both.", HelpName = "male|female" };
        var sheet = new Option<string>("--sheet") { Description = "Where the file holds several.", HelpName = "NAME" };
        return terminal.Define("calibrate", "Fit Volterra mortality to a life table.", "table.csv --ages 30-80", [table, ages, cohort, year, sex, sheet, terminal.ReportFile], (words, _) =>
        {
            if (words.GetRequiredValue(ages).Split('-', '–') is not [var from, var to] || !int.TryParse(from, out int first) || !int.TryParse(to, out int last))
                throw new InvalidInputException("--ages must be two whole ages with a hyphen, such as 30-80.");
            try
            {
                var source = new LifeTableMortality
                {
                    File = words.GetRequiredValue(table),
                    Cohort = words.GetValue(cohort),
                    Year = words.GetValue(year),
                    Sex = words.GetValue(sex),
                    Sheet = words.GetValue(sheet),
                };
                return Report.Of(Calibration.Fit(source, first, last));
            }
            catch (InvalidInputException refusal) when (refusal.Key is { } key)
            {
                throw new InvalidInputException($"--{key.Split('.')[^1]} {refusal.Reason.Replace("or mortality.", "or --", StringComparison.Ordinal)}");
            }
        });
    }
}
