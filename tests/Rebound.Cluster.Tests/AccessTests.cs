using Net.Pkcs11Interop.Common;
using Rebound.Cluster.Keys;
using Rebound.Cluster.Settings;

namespace Rebound.Cluster.Tests;

/// <summary>TLS, passwords and PINs.</summary>
public sealed class AccessTests(SharedServers servers)
{
    [Fact]
    public void Etcd_is_used_over_TLS_with_a_certificate_or_a_password_and_a_role_for_one_prefix()
    {
        using var etcd = EtcdServer.Started(usesTls: true);
        string[] setUp =
        [
            "user add root:unused",
            "user grant-role root root",
            "user add rebound:etcd-s3cret",
            "user add stranger:etcd-s3cret",
            "role add rebound",
            "role grant-permission rebound --prefix readwrite /rebound/", "user grant-role rebound rebound", "auth enable",
        ];
        Array.ForEach(setUp, command => etcd.Control(command.Split(' ')).Succeeds());
        var (authority, password) = ($"ca-file: {etcd.Folder["ca.pem"]}", etcd.Folder.Write("password", "etcd-s3cret\n"));
        var certificate = $"certificate-file: {etcd.Folder["rebound.pem"]}, key-file: {etcd.Folder["rebound.key"]}";
        Site With(string settings) => servers.Site with { Etcd = $"{{endpoints: '{etcd.Url}', {settings}}}" };
        Site As(string user) => With($"{authority}, {certificate}, user: {user}, password-file: {password}");
        using var cluster = new TestCluster(With($"{authority}, {certificate}"));
        var replica = cluster.Replica(As("rebound"));
        replica.Note("a=1");

        // This ends the user's token, and the replica logs in again with the new password.
        etcd.Control("user", "delete", "rebound").Succeeds();
        etcd.Control("user", "add", "rebound:new-s3cret").Succeeds();
        etcd.Control("user", "grant-role", "rebound", "rebound").Succeeds();
        TestStore.Fails("anchor-denied", () => cluster.Replica(As("stranger")).Names());
        Assert.DoesNotContain("s3cret", TestStore.Fails("anchor-denied", () => replica.Names()).ToString());
        File.WriteAllText(password, "new-s3cret");
        Assert.Equal("a", replica.Names());

        TestStore.Fails("anchor-unreachable", () => cluster.Replica(With(authority)).Names());
        TestStore.Fails(
            "anchor-unreachable",
            () => cluster.Replica(With($"ca-file: {servers.Postgres.Folder["ca.pem"]}, {certificate}")).Names());
    }

    [Fact]
    public void PostgreSQL_is_used_over_TLS_by_default_and_must_show_a_trusted_certificate_for_its_name()
    {
        using var stranger = new TempFolder();
        using var otherAuthority = new Authority(stranger);
        Site With(string host, string authority) =>
            servers.Site with { Postgres = $"hosts: '{host}:{servers.Postgres.Port}', ca-file: '{authority}'" };
        using var cluster = new TestCluster(With("127.0.0.1", servers.Postgres.Folder["ca.pem"]));

        Assert.True(cluster.Replica().Note("a=1").Changed);
        TestStore.Fails("database-unreachable", () => cluster.Replica(With("127.0.0.1", otherAuthority.File)).Names());
        TestStore.Fails(
            "database-unreachable", () => cluster.Replica(With("localhost", servers.Postgres.Folder["ca.pem"])).Names());
        TestStore.Fails("bad-certificate", () => cluster.Replica(With("127.0.0.1", "secrets/s3")).Names());
    }

    [Fact]
    public void A_wrong_or_missing_database_password_is_named_but_not_shown_and_the_right_one_needs_no_restart()
    {
        using var cluster = new TestCluster(servers.Site);
        var replica = cluster.Replica();

        cluster.Folder.Write("secrets/postgres", "wrong-s3cret");
        Assert.DoesNotContain("s3cret", TestStore.Fails("database-denied", () => replica.Names()).ToString());
        File.Delete(cluster.Folder["secrets/postgres"]);
        Assert.Contains("secrets/postgres", TestStore.Fails("no-secret", () => replica.Names()).Message);

        File.WriteAllText(
            cluster.Folder["secrets/postgres"], PostgresServer.Password + "\r\n", System.Text.Encoding.Unicode);
        Assert.Equal("", replica.Names());
    }

    [Fact]
    public void A_wrong_PIN_is_refused_and_the_key_that_is_made_cannot_leave_the_token()
    {
        using var folder = new TempFolder();
        var key = (HsmKey)ClusterSettings.Load(servers.Site.WithHsm(SoftHsm.SpareToken).Write(folder)).Key;

        folder.Write("secrets/pin", "wrong-s3cret");
        Assert.DoesNotContain("s3cret", TestStore.Fails("wrong-pin", () => key.FindOrCreate()).ToString());
        TestStore.Fails("no-token", () => (key with { Token = "absent" }).FindOrCreate());
        TestStore.Fails("no-hsm", () => (key with { Module = folder["absent.so"] }).FindOrCreate());

        folder.Write("secrets/pin", SoftHsm.Pin);
        var made = key.FindOrCreate();
        Assert.Equal(made, key.FindOrCreate());
        using var signer = key.Open(made);
        signer.Sign("first"u8);
        using var session = Hsm.LogIn(key, SessionType.ReadOnly);
        Assert.True(session.GetAttributeValue(key.Find(session, CKO.CKO_PRIVATE_KEY), [CKA.CKA_VALUE])[0].CannotBeRead);

        // As when the HSM restarts.
        session.Logout();
        Assert.True(made.Verifies("second"u8, signer.Sign("second"u8)));
    }
}
