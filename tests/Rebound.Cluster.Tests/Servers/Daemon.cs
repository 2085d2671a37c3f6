namespace Rebound.Cluster.Tests.Servers;

/// <summary>A server on a port of 127.0.0.1, with a folder that outlasts its restarts.</summary>
public abstract class Daemon : IDisposable
{
    public int Port { get; } = Loopback.FreePort(inARow: 2);

    public TempFolder Folder { get; } = new();

    public string Printed => Process?.Printed;

    protected Child Process { get; private set; }

    /// <summary>Starts it, and waits until it serves.</summary>
    public void Start()
    {
        Launch();
        WaitUntilReady();
    }

    public void Launch() => Process = Spawn();

    public void WaitUntilReady()
    {
        Wait.Until(() => Process.HasExited || IsReady(), $"{GetType().Name} has started");
        Assert.False(Process.HasExited, $"{GetType().Name} does not start.\n{Printed}");
    }

    /// <summary>Ends it with no chance to clean up.</summary>
    public virtual void Crash()
    {
        Process?.Dispose();
        Process = null;
    }

    public void Pause() => Process.Signal("STOP");

    public void Resume() => Process.Signal("CONT");

    public void Dispose()
    {
        Crash();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected abstract Child Spawn();

    protected abstract bool IsReady();
}
