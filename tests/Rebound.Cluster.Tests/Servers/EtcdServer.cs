namespace Rebound.Cluster.Tests.Servers;

/// <summary>One member of an etcd cluster. The next port is its peers'.</summary>
public sealed class EtcdServer : Daemon
{
    private readonly bool usesTls;
    private IReadOnlyList<EtcdServer> members;

    /// <param name="usesTls">Demands a client certificate too. The folder has one for the users root and rebound.</param>
    public EtcdServer(bool usesTls = false)
    {
        (this.usesTls, members) = (usesTls, [this]);
        if (usesTls)
        {
            using var authority = new Authority(Folder);
            Array.ForEach(["server", "root", "rebound"], authority.Issue);
        }
    }

    public string Url => $"{(usesTls ? "https" : "http")}://127.0.0.1:{Port}";

    private string PeerUrl => $"http://127.0.0.1:{Port + 1}";

    private string[] Membership =>
    [
        "--name", $"m{Port}", "--data-dir", Folder["data"], "--initial-advertise-peer-urls", PeerUrl,
        "--initial-cluster", string.Join(',', members.Select(member => $"m{member.Port}={member.PeerUrl}")),
    ];

    public static EtcdServer Started(bool usesTls = false)
    {
        var server = new EtcdServer(usesTls);
        server.Start();
        return server;
    }

    public static void StartTogether(params EtcdServer[] members)
    {
        Array.ForEach(members, member => member.members = members);
        Array.ForEach(members, member => member.Launch());
        Array.ForEach(members, member => member.WaitUntilReady());
    }

    /// <summary>Runs <c>etcdctl</c>, over TLS as root.</summary>
    public Ran Control(params string[] arguments)
    {
        string[] tls = usesTls
            ? ["--cacert", Folder["ca.pem"], "--cert", Folder["root.pem"], "--key", Folder["root.key"]]
            : [];
        return Child.Run(
            "etcdctl", ["--endpoints", Url, "--dial-timeout=30s", "--command-timeout=30s", .. tls, .. arguments]);
    }

    /// <param name="snapshot">From <c>etcdctl snapshot save</c>.</param>
    /// <param name="token">With etcd's default, the restored cluster has the same ID as before.</param>
    public void Restore(string snapshot, string token = "etcd-cluster")
    {
        Crash();
        Directory.Delete(Folder["data"], recursive: true);
        Control(["snapshot", "restore", snapshot, "--initial-cluster-token", token, .. Membership]).Succeeds();
        Start();
    }

    protected override Child Spawn()
    {
        string[] tls = usesTls
            ? [
                "--cert-file", Folder["server.pem"], "--key-file", Folder["server.key"],
                "--client-cert-auth", "--trusted-ca-file", Folder["ca.pem"], "--bcrypt-cost=4",
            ]
            : [];
        return new Child("etcd", [
            .. Membership,
            .. tls,
            "--listen-client-urls",
            Url,
            "--advertise-client-urls",
            Url,
            "--listen-peer-urls",
            PeerUrl,
            "--heartbeat-interval=50", "--election-timeout=500", "--logger=zap"]);
    }

    protected override bool IsReady() => Printed.Contains("serving client traffic", StringComparison.Ordinal);
}
