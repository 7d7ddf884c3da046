using DeepLsmc.Cli;

// Ctrl+C stops the work at its next check; a second one ends the process at once.
using var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, key) =>
{
    key.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
};
return new CommandLine(Console.Out, Console.Error, terminal: !Console.IsErrorRedirected, interrupt.Token).Run(args);
