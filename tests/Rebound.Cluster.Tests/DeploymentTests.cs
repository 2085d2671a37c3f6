using Rebound.Cluster.Settings;
using Rebound.Configuration;

namespace Rebound.Cluster.Tests;

/// <summary>The files in deploy/cluster, as far as they can be run without containers.</summary>
public sealed class DeploymentTests(SharedServers servers) : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_settings_for_Kubernetes_are_valid() =>
        Assert.Equal(
            3, ClusterSettings.Load(Checkout.PathOf("deploy/cluster/kubernetes/cluster.yaml")).Etcd.Endpoints.Count);

    [Fact]
    public void The_settings_and_secrets_for_compose_make_a_store_that_the_command_line_can_use()
    {
        TempFolder.Copy(Checkout.PathOf("deploy/cluster/compose"), folder.Path);
        Child.Run(folder["prepare"], []).Succeeds();
        Child.Run(folder["prepare"], []).Exits(2);
        using var etcd = new EtcdServer(usesTls: true);
        foreach (var (from, to) in new[] { ("ca.pem", "ca.pem"), ("etcd.pem", "server.pem"), ("etcd.key", "server.key") })
        {
            File.Copy(folder[$"secrets/{from}"], etcd.Folder[to], overwrite: true);
        }

        etcd.Start();
        using var replica = new Replica(folder[TrustRoot.FileName]) { Scheme = "https" };
        folder.Write("secrets/postgres-password", PostgresServer.Password);
        folder.Write("cluster.yaml", OnLoopback(folder.Read("cluster.yaml"), etcd));

        Replica.Command(folder, "init").Succeeds();
        File.AppendAllText(folder[TrustRoot.FileName], OnLoopback(folder.Read("serve.yaml"), etcd));
        replica.Start();

        using var user = new Workbench();
        (user.Environment["REBOUND_CA_FILE"], user.Environment["REBOUND_TOKEN"]) =
            (folder["secrets/ca.pem"], ServerProcess.AdminToken);
        user.Run("init", "--server", replica.Url).Succeeds();
        foreach (var release in new[] { "v1", "v2" })
        {
            user.Write("site/index.html", release);
            user.Run("seal", "site", "--tag", release).Succeeds();
        }

        user.Run("rollback", "v1", "-m", "test", "--to", "live").Succeeds();
        Assert.Equal("v1", user.Read("live/site/index.html"));
        Assert.Equal("etcd", (string)user.Json("audit")["anchor"]);
    }

    private string OnLoopback(string settings, EtcdServer etcd) => settings
        .Replace("/run/secrets", folder["secrets"])
        .Replace("hosts: postgres", $"hosts: 127.0.0.1:{servers.Postgres.Port}")
        .Replace("database: rebound", "database: postgres")
        .Replace("http://s3:7070", $"http://127.0.0.1:{servers.S3.Port}")
        .Replace("https://etcd:2379", etcd.Url)
        .Replace("0.0.0.0", "127.0.0.1")
        .Replace("signer:", $"timeout: {servers.Site.Timeout}\nsigner:");
}
