using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using CliWrap;
using Rebound.Files;

namespace Rebound.Cli.Workspaces;

/// <summary>How a program ended.</summary>
/// <param name="ExitCode">Null if it never started.</param>
/// <param name="Problem">Why it counts as failed, if it does.</param>
internal sealed record Ending(int? ExitCode, string? Problem);

/// <summary>Runs the user's deploy command, and lives to tell how it ended.</summary>
internal static class DeployProgram
{
    private const int Interrupt = 2;
    private const int Terminate = 15;

    // A service that the command started keeps its output open for good.
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(2);

    /// <param name="words">The program and its arguments. No shell reads them.</param>
    /// <param name="variables">Added to this process's. A null value removes one.</param>
    /// <param name="relay">Takes each line of both its outputs.</param>
    public static Ending Run(
        IReadOnlyList<string> words, IReadOnlyDictionary<string, string?> variables, Action<string> relay)
    {
        if (Find(words[0]) is not { } program)
        {
            return new Ending(null, "was not found on the PATH");
        }

        var exited = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        var (child, signals) = (0, 0);

        // The first signal is for the command, so that its outcome still gets recorded. A second ends this process.
        void Pass(PosixSignalContext context)
        {
            context.Cancel = child != 0 && Interlocked.Increment(ref signals) == 1;

            // A terminal has sent Ctrl-C to the command already, and some tools take a second one as an order to abort.
            var reachedIt = context.Signal == PosixSignal.SIGINT
                && !(Console.IsInputRedirected && Console.IsErrorRedirected);
            if (child != 0 && !reachedIt && !exited.Task.IsCompleted && !OperatingSystem.IsWindows())
            {
                _ = Posix.Kill(child, context.Signal == PosixSignal.SIGINT ? Interrupt : Terminate);
            }
        }

        void Watch(Process process)
        {
            child = process.Id;
            new Thread(() => exited.TrySetResult(ExitCodeOf(process))) { IsBackground = true }.Start();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Pass);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Pass);
        try
        {
            var lines = PipeTarget.ToDelegate(relay, Encoding.UTF8);
            var running = CliWrap.Cli.Wrap(program).WithArguments(words.Skip(1)).WithEnvironmentVariables(variables)
                .WithStandardOutputPipe(lines).WithStandardErrorPipe(lines).WithValidation(CommandResultValidation.None)
                .ExecuteAsync(configureProcessStartInfo: null, Watch).Task;
            Task.WaitAny(running, exited.Task);
            var code = running.Wait(LastWords) ? running.Result.ExitCode : exited.Task.Result;
            return new Ending(code, code == 0 ? null : $"exited with {code}");
        }
        catch (Win32Exception error)
        {
            var cause = error.InnerException as Win32Exception ?? error;
            return new Ending(null, $"could not be started ({Marshal.GetPInvokeErrorMessage(cause.NativeErrorCode)})");
        }
    }

    private static int ExitCodeOf(Process process)
    {
        try
        {
            process.WaitForExit();
            return process.ExitCode;
        }
        catch (InvalidOperationException)
        {
            // CliWrap has finished and disposed of the process, so its own result is the one that is used.
            return -1;
        }
    }

    // .NET would look beside this program and in the working folder first, where a restored file could stand in for a tool.
    private static string? Find(string program)
    {
        if (Path.GetFileName(program) != program)
        {
            return Path.GetFullPath(program);
        }

        return OperatingSystem.IsWindows()
            ? program
            : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries)
                .Select(folder => Path.GetFullPath(Path.Join(folder, program)))
                .Where(File.Exists)
                .FirstOrDefault(path => FileStatus.Of(Disk.RealPath(path)) is { Type: FileType.File, Executable: true });
    }
}
