[assembly: AssemblyFixture(typeof(Rebound.Cluster.Tests.SharedServers))]

namespace Rebound.Cluster.Tests;

/// <summary>The servers of all tests that leave them running. Each test has a store of its own on them.</summary>
public sealed class SharedServers : IDisposable
{
    private readonly Task<PostgresServer> postgres = Begin(() => new PostgresServer());
    private readonly Task<EtcdServer> etcd = Begin(() => EtcdServer.Started());
    private readonly Task<S3Server> s3 = Begin(() => new S3Server());
    private readonly SoftHsm hsm = new();

    public PostgresServer Postgres => postgres.GetAwaiter().GetResult();

    public EtcdServer Etcd => etcd.GetAwaiter().GetResult();

    public S3Server S3 => s3.GetAwaiter().GetResult();

    public Site Site => Site.Of(Postgres, Etcd, S3);

    public static Task<T> Begin<T>(Func<T> work) => Task.Factory.StartNew(work, TaskCreationOptions.LongRunning);

    public void Dispose() =>
        Assert.Multiple(() => Postgres.Dispose(), () => Etcd.Dispose(), () => S3.Dispose(), hsm.Dispose);
}
