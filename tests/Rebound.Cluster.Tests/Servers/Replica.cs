using Rebound.Client;
using Rebound.Client.Transport;
using Rebound.Configuration;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>The real <c>rebound-server</c>, on the store of a given <c>rebound.yaml</c>.</summary>
internal sealed class Replica(string config) : Daemon
{
    public string Scheme { get; init; } = "http";

    public string Url => $"{Scheme}://127.0.0.1:{Port}";

    /// <summary>
    /// Runs one of the program's commands beside a <c>rebound.yaml</c>, with the folder <c>home</c> there as its own.
    /// </summary>
    public static Ran Command(TempFolder folder, params string[] arguments) =>
        Child.Run(Checkout.Server, ["cluster", .. arguments], folder.Path, Variables(folder.Path));

    public static Replica[] LaunchAll(string config, int count)
    {
        Replica[] replicas = [.. Enumerable.Range(0, count).Select(_ => new Replica(config))];
        Array.ForEach(replicas, replica => replica.Launch());
        return replicas;
    }

    /// <summary>The real client, which tries the replicas in this order.</summary>
    public static RemoteMonitor Client(IEnumerable<Replica> replicas, TrustRoot root, string home) =>
        Remote.Open(
            string.Join(',', replicas.Select(replica => replica.Url)),
            root.Key,
            null,
            new Home(home),
            new Credentials(_ => ServerProcess.AdminToken));

    protected override Child Spawn() =>
        new(Checkout.Server, ["--config", config, "--urls", Url], Folder.Path, Variables(Path.GetDirectoryName(config)));

    protected override bool IsReady() => Printed.Contains("Serving ", StringComparison.Ordinal);

    private static Dictionary<string, string> Variables(string folder) => new()
    {
        ["REBOUND_HOME"] = Path.Join(folder, "home"),
        ["REBOUND_ADMIN_TOKEN"] = ServerProcess.AdminToken,
        ["AWS_EC2_METADATA_DISABLED"] = "true",
    };
}
