using System.Diagnostics;
using DeepLsmc.Solvers;
using Spectre.Console;

namespace DeepLsmc.Cli;

/// <summary>Shows progress: a bar with the time left on a terminal, and a few lines elsewhere.</summary>
internal static class ProgressDisplay
{
    public static T While<T>(TextWriter error, bool terminal, Func<IProgress<ProgressReport>, T> work) =>
        terminal ? WithBar(error, work) : work(new Lines(error));

    private static T WithBar<T>(TextWriter error, Func<IProgress<ProgressReport>, T> work)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(error),
            Interactive = InteractionSupport.Yes,
        });
        if (!console.Profile.Capabilities.Ansi)
            return work(new Lines(error));
        return console.Progress().AutoClear(true).HideCompleted(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn { Width = 28 }, new PercentageColumn(), new RemainingTimeColumn())
            .Start(context => work(new Bar(context)));
    }

    private sealed class Bar(ProgressContext context) : IProgress<ProgressReport>
    {
        private ProgressTask? task;

        public void Report(ProgressReport value)
        {
            if (task is null || value.Done == 0)
            {
                task?.StopTask();
                task = context.AddTask(Markup.Escape(value.Stage), maxValue: value.Total);
            }

            task.Value = value.Done;
        }
    }

    private sealed class Lines(TextWriter error) : IProgress<ProgressReport>
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();
        private double nextLine = 2;

        public void Report(ProgressReport value)
        {
            double seconds = clock.Elapsed.TotalSeconds;
            if (seconds < nextLine)
                return;
            nextLine = seconds + Math.Max(10, seconds / 4);
            error.WriteLine($"[{seconds,4:F0} s] {value.Stage}: {100L * value.Done / value.Total}%");
        }
    }
}
