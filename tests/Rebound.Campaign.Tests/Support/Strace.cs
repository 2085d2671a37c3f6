using System.Text.RegularExpressions;

namespace Rebound.Campaign.Tests.Support;

/// <summary>The nth time that a thread makes a system call.</summary>
internal sealed record Call(string Name, int Ordinal)
{
    public bool Writes => Name is not ("openat" or "pread64" or "flock");
}

/// <summary>What strace does at a call.</summary>
/// <param name="Name">For the report.</param>
/// <param name="Action">In strace's words.</param>
/// <param name="Lasts">Whether every later call of the kind fails too.</param>
internal sealed record Injection(string Name, string Action, bool Lasts = false)
{
    public static readonly Injection Kill = new("kills", "signal=KILL");
    public static readonly Injection IoError = new("I/O errors", "error=EIO");
    public static readonly Injection FullDisk = new("full disks", "error=ENOSPC", Lasts: true);
}

/// <summary>Runs the program under strace, to list its calls on a rig's files or to make one of them fail.</summary>
internal sealed partial class Strace(Rig rig)
{
    private const string Writing = "pwrite64,fsync,fdatasync,ftruncate,?rename,?renameat,renameat2,?unlink,unlinkat,?mkdir,mkdirat";

    private string TracePath => rig.Bench.Outside("trace");

    public (Ran Ran, List<Call> Calls) List(string[] command)
    {
        // The JIT runtime opens and reads its own files on the same threads, and does not survive a failure there.
        var ran = Run(["-y", "-e", $"trace={Writing}{(Scale.IsNative ? ",openat,pread64,flock" : "")}"], command);
        var (counts, calls, others) = (new Dictionary<(string, string), int>(), new List<Call>(), new List<Call>());
        foreach (var line in File.ReadLines(TracePath))
        {
            if (CallLine().Match(line) is { Success: true, Groups: [_, var thread, var name] })
            {
                var ordinal = counts[(thread.Value, name.Value)] = counts.GetValueOrDefault((thread.Value, name.Value)) + 1;
                (IsOnRig(line) ? calls : others).Add(new Call(name.Value, ordinal));
            }
        }

        Assert.True(calls.Count > 0, $"strace saw no call.\n{ran.Error}");

        // strace counts in each thread, so a worker's first read could not fail without the loader's first failing too.
        return (ran, [.. calls.Except(others.Where(call => !call.Writes))]);
    }

    /// <summary>Also gives whether the fault met one of the rig's files.</summary>
    public (Ran Ran, bool Hit) Inject(string[] command, Call call, Injection injection)
    {
        var ran = Run(
            ["-y", "-e", $"trace={call.Name}",
                "-e", $"inject={call.Name}:{injection.Action}:when={call.Ordinal}{(injection.Lasts ? "+" : "")}"],
            command);

        // Calls shift a little from run to run, and the failure may have gone to the loading of a library instead.
        return (ran, File.ReadLines(TracePath).Any(line => line.Contains("killed by SIGKILL", StringComparison.Ordinal)
            || (line.Contains("(INJECTED)", StringComparison.Ordinal)
                && (IsOnRig(line) || line.Contains(" resumed>", StringComparison.Ordinal)))));
    }

    /// <summary>Fails one read of one file, as a bad sector or a network disk would.</summary>
    public Ran FailRead(string[] command, string path, int ordinal) =>
        Run(["-P", path, "-e", "trace=pread64", "-e", $"inject=pread64:error=EIO:when={ordinal}"], command);

    [GeneratedRegex(@"^(\d+) +(\w+)\(")]
    private static partial Regex CallLine();

    private bool IsOnRig(string line) => line.Replace($"AT_FDCWD<{rig.Bench.Folder}>", "").Contains(rig.Top, StringComparison.Ordinal);

    private Ran Run(string[] options, string[] command) => Child.Run(
        "strace",
        ["-f", "-o", TracePath, .. options, Checkout.Cli, .. command],
        rig.Bench.Folder,
        new Dictionary<string, string>(rig.Bench.Environment) { ["DOTNET_EnableDiagnostics"] = "0" });
}
