using System.Runtime.InteropServices;
using System.Text;
using Heed.Cli;

using var interruption = new CancellationTokenSource();

// The first signal asks the work to stop and tidy up; a second one ends the process at once.
void Interrupt(PosixSignalContext context)
{
    context.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onControlC = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
Console.OutputEncoding = new UTF8Encoding(false);
return Application.Run(
    args,
    new Terminal(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected),
    interruption.Token
);
