using System.Runtime.InteropServices;

namespace DeepLsmc.Cli;

/// <summary>While it lives, SIGTERM and SIGHUP cancel the work as Ctrl+C does. Otherwise they end the process at once.</summary>
internal sealed class Termination : IDisposable
{
    private readonly CancellationTokenSource source;
    private readonly PosixSignalRegistration[] handlers;

    public Termination(CancellationToken interrupt)
    {
        source = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        handlers = Array.ConvertAll(
            [PosixSignal.SIGTERM, PosixSignal.SIGHUP], each => PosixSignalRegistration.Create(each, Stop));
    }

    public CancellationToken Cancellation => source.Token;

    public void Dispose()
    {
        Array.ForEach(handlers, handler => handler.Dispose());
        source.Dispose();
    }

    /// <summary>A terminal that closes may signal twice, so a second signal is held off too.</summary>
    private void Stop(PosixSignalContext signal)
    {
        signal.Cancel = true;
        source.Cancel();
    }
}
