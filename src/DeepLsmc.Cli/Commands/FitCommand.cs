using System.CommandLine;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static class FitCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("QUOTES") { Description = "A table of European options' volatilities or prices." };
        var fix = new Option<string[]>("--fix") { Description = "Hold a parameter. May be repeated.", HelpName = "KEY" };
        var sheet = new Option<string>("--sheet") { Description = "Where the file holds several.", HelpName = "NAME" };
        Symbol[] symbols = [terminal.ModelFile, file, fix, sheet, terminal.Overrides, terminal.ReportFile, terminal.Threads];
        return terminal.Define("fit", "Fit the market to option quotes.", "market.toml quotes.csv", symbols, (words, _) =>
        {
            var model = MarketModel.Load(words.GetRequiredValue(terminal.ModelFile), words.GetValue(terminal.Overrides) ?? []);
            var quotes = QuoteFile.Read(words.GetRequiredValue(file), words.GetValue(sheet), model.ValuationDate);
            var options = new FitOptions { Fix = words.GetValue(fix) ?? [] };
            if (words.GetValue(terminal.Threads) is { } threads)
                options = options with { Threads = threads };
            try
            {
                return Report.OfFit(MarketFit.Of(model.Market, quotes, options, terminal.Cancellation), model);
            }
            catch (InvalidInputException refusal) when (refusal.Key is { } key)
            {
                string place = key == "fix" ? "--" : $"{model.PlaceOf(key)}: ";
                throw new InvalidInputException(place + refusal.Message);
            }
        });
    }
}
