using System.Text;
using Rebound.Cluster.Settings;
using Rebound.Configuration;

namespace Rebound.Cluster.Tests;

/// <summary>These tests only read settings, and connect to nothing.</summary>
public sealed class SettingsTests : IDisposable
{
    private const string Sound = """
        postgres:
          hosts: [127.0.0.1, "[::1]:6432"]
          database: rebound
          user: rebound
        s3:
          bucket: releases
          endpoint: https://127.0.0.1:9000
        etcd:
          endpoints: https://127.0.0.1:2379
        signer:
          key-file: key.pem
        timeout: 3s
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_file_as_Windows_saves_it_reads_like_a_clean_one_and_paths_start_beside_it()
    {
        File.WriteAllText(
            folder["cluster.yaml"], Sound.Replace("hosts", "Hosts").ReplaceLineEndings("\r\n"), Encoding.Unicode);

        var settings = ClusterSettings.Load(folder["cluster.yaml"]);

        Assert.Equal(["127.0.0.1:5432", "[::1]:6432"], settings.Postgres.Hosts);
        Assert.NotNull(settings.Postgres.Tls);
        Assert.Equal(
            (new Keys.KeyFile(folder["key.pem"]), TimeSpan.FromSeconds(3), true),
            (settings.Key, settings.Timeout, settings.S3.PathStyle));
    }

    [Theory]
    [InlineData("user: rebound", "password: s3cret", "line 4: no secret belongs in this file")]
    [InlineData("bucket: releases", "secret-key: s3cret", "name that in 'secret-key-file'")]
    [InlineData("key-file: key.pem", "pin: s3cret", "name that in 'pin-file'")]
    [InlineData("https://127.0.0.1:2379", "https://root:s3cret@127.0.0.1:2379", "with no user, password or path")]
    [InlineData("[127.0.0.1, ", "['postgres://me:s3cret@127.0.0.1', ", "expected HOST or HOST:PORT")]
    [InlineData("[127.0.0.1, ", "['127.0.0.1;Password=s3cret', ", "expected HOST or HOST:PORT")]
    [InlineData("https://127.0.0.1:2379", "http://etcd.invalid:2379", "needs https")]
    [InlineData("https://127.0.0.1:2379", "[]", "'endpoints' is")]
    [InlineData("endpoints:", "endpoint:", "unknown key 'endpoint'")]
    [InlineData("bucket: releases", "bucket: s3://releases", "the bucket's name alone")]
    [InlineData("endpoint: https://127.0.0.1:9000", "path-style: true", "'region' is missing")]
    [InlineData("bucket: releases", "access-key-file: key", "give both")]
    [InlineData("user: rebound", "user: rebound\n  tls: off\n  ca-file: ca.pem", "TLS is off")]
    [InlineData("key-file: key.pem", "token: rebound", "either 'key-file' or 'pkcs11-module'")]
    [InlineData("3s", "0s", "from 2s to 5m")]
    [InlineData("3s", "soon", "not a length of time")]
    public void A_mistake_is_named_with_its_line_and_no_secret_is_repeated(string sound, string mistake, string expected)
    {
        var path = folder.Write("cluster.yaml", Sound.Replace(sound, mistake));

        var message = TestStore.Fails("bad-settings", () => ClusterSettings.Load(path)).Message;

        Assert.Contains(expected, message);
        Assert.DoesNotContain("s3cret", message);
    }

    [Fact]
    public void An_id_in_the_trust_root_that_is_not_hexadecimal_never_reaches_the_database()
    {
        using var store = new TestStore();
        var root = store.Root with { AnchorSettings = new StoreIds("x; DROP SCHEMA public", "ab", "cd").Settings };

        Assert.Contains("'data'", TestStore.Fails("bad-settings", () => StoreIds.Of(root)).Message);
    }

    [Fact]
    public void Init_never_writes_over_a_trust_root() =>
        TestStore.Fails(
            "store-exists",
            () => ClusterStore.Create(
                folder.Write("rebound.yaml", "x"), folder["cluster.yaml"], null, new Home(folder["home"])));
}
