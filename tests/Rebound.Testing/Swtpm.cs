namespace Rebound.Testing;

/// <summary>A software TPM on loopback. It has no resource manager, so whatever a program leaks stays to be seen.</summary>
public sealed class Swtpm : IDisposable
{
    private readonly TempFolder state = new();
    private Child process;

    public Swtpm()
    {
        // Another process may take a port between the look and the start.
        for (var attempt = 1; !TryStart(Port = Loopback.FreePort(inARow: 2)); attempt++)
        {
            Assert.True(attempt < 5, $"swtpm does not start.\n{process.Printed}");
            process.Dispose();
        }
    }

    /// <summary>Takes commands. The next port is the control channel.</summary>
    public int Port { get; }

    public string Tcti => $"swtpm:host=127.0.0.1,port={Port}";

    /// <summary>For <c>rebound init --anchor</c>.</summary>
    public string Anchor => $"tpm:{Tcti}";

    /// <summary>Runs one of the tpm2-tools, such as <c>nvread</c>, against this TPM.</summary>
    public Ran Tool(string name, params string[] arguments) => Child.Run($"tpm2_{name}", ["--tcti", Tcti, .. arguments]);

    /// <param name="kind"><c>transient</c>, <c>persistent</c>, <c>nv-index</c>, <c>loaded-session</c> or <c>saved-session</c>.</param>
    public string[] Handles(string kind) =>
        Tool("getcap", $"handles-{kind}").Succeeds().Output.Split(['-', ' ', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public void CutPower()
    {
        process?.Dispose();
        process = null;
    }

    public void PowerOn() => Assert.True(TryStart(Port), $"swtpm does not start again.\n{process.Printed}");

    public void Dispose()
    {
        CutPower();
        state.Dispose();
    }

    private bool TryStart(int port)
    {
        File.Delete(state["pid"]);
        process = new Child("swtpm", [
            "socket", "--tpm2", "--tpmstate", $"dir={state.Path}", "--flags", "not-need-init,startup-clear",
            "--server",
            $"type=tcp,port={port},bindaddr=127.0.0.1",
            "--ctrl",
            $"type=tcp,port={port + 1},bindaddr=127.0.0.1",
            "--pid", $"file={state["pid"]}"]);

        // It writes the file once both ports are its own.
        Wait.Until(() => process.HasExited || File.Exists(state["pid"]), "swtpm has started");
        return !process.HasExited;
    }
}
