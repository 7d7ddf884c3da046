using System.CommandLine;
using System.Text.RegularExpressions;
using DeepLsmc.Mortality;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static partial class CalibrateCommand
{
    public static Command Create(Terminal terminal)
    {
        var table = new Argument<string>("TABLE") { Description = "A life table: HMD, SSA, ABS, ONS, SOA, or age and qx." };
        var ages = new Option<string>("--ages") { Description = "The ages to fit, such as 30-80.", HelpName = "FROM-TO", Required = true };
        var cohort = new Option<int?>("--cohort") { Description = "Follow those born in this year.", HelpName = "YEAR" };
        var year = new Option<int?>("--year") { Description = "Take all ages from this calendar year.", HelpName = "YEAR" };
        var sex = new Option<Sex?>("--sex") { Description = "Where the file holds both.", HelpName = "male|female" };
        var sheet = new Option<string>("--sheet") { Description = "Where the file holds several.", HelpName = "NAME" };
        var column = new Option<string>("--column") { Description = "The figures' heading or number.", HelpName = "NAME" };
        var ageColumn = new Option<string>("--age-column") { Description = "The ages' heading or number.", HelpName = "NAME" };
        var quantity = new Option<TableQuantity?>("--quantity")
        {
            Description = "What the figures are.",
            HelpName = "qx|lx|px|mx",
        };
        var per = new Option<int?>("--per") { Description = "100 for percent, 1000 for per mille.", HelpName = "N" };
        var years = new Option<TableYears?>("--years") { Description = "What its years count.", HelpName = "calendar|birth" };
        Symbol[] symbols = [table, ages, cohort, year, sex, sheet, column, ageColumn, quantity, per, years, terminal.ReportFile];
        const string Purpose = "Fit Volterra mortality to a life table.";
        return terminal.Define("calibrate", Purpose, "table.csv --ages 30-80", symbols, (words, _) =>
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
                    Column = words.GetValue(column),
                    AgeColumn = words.GetValue(ageColumn),
                    Quantity = words.GetValue(quantity),
                    Per = words.GetValue(per),
                    Years = words.GetValue(years),
                };
                return Report.Of(Calibration.Fit(source, first, last));
            }
            catch (InvalidInputException refusal)
            {
                string message = refusal.Key is { } key ? $"mortality.{key.Split('.')[^1]} {refusal.Reason}" : refusal.Message;
                throw new InvalidInputException(Key.Replace(message, found => $"--{found.Groups[1].Value.Replace('_', '-')}"));
            }
        });
    }

    // The library names the keys of a model file, which are flags here.
    [GeneratedRegex(@"(?<![\w/\\])mortality\.(ages|cohort|years?|sex|sheet|column|age_column|quantity|per)\b")]
    private static partial Regex Key { get; }
}
