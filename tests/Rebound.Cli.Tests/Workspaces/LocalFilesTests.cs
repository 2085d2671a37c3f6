using Rebound.Content;
using Rebound.Values;

namespace Rebound.Cli.Tests;

/// <summary>What only shows with a store on this disk.</summary>
public sealed class LocalFilesTests : IDisposable
{
    private readonly Workbench bench = new();

    public LocalFilesTests() => bench.Write("dist/app", "one");

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_first_seal_starts_a_store_and_leaves_it_out()
    {
        bench.Environment["REBOUND_HOME"] = bench["home"];

        Assert.Contains("Created rebound.yaml", bench.Run("seal", ".").Succeeds().Error);

        bench.Json("verify", ".");
        bench.Json("restore", "--to", bench.Outside("out"));
        Assert.Equal(
            ["dist", "rebound.yaml"],
            Directory.GetFileSystemEntries(bench.Outside("out")).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("missing-path", "dist", "nothing")]
    [InlineData("nested-name", "dist", "dist/app")]
    [InlineData("bad-name", "dist", "--tag", "a\tb")]
    [InlineData("no-config", "dist", "--dry-run")]
    public void Bad_input_starts_no_store(string code, params string[] arguments)
    {
        bench.Fails(2, code, ["seal", .. arguments]);
        Assert.Equal([bench["dist"]], Directory.GetFileSystemEntries(bench.Folder));
    }

    [Fact]
    public void A_reason_over_the_limit_or_a_dry_run_stores_nothing()
    {
        bench.Json("init");
        bench.Fails(2, "limit", "seal", "dist", "-m", new string('x', (16 * 1024) + 1));
        bench.Json("seal", "dist", "--dry-run");
        Assert.Empty(ContentFiles());
    }

    [Fact]
    public void A_write_that_the_system_cuts_short_seals_nothing()
    {
        bench.Json("init");
        File.WriteAllBytes(bench["dist/big"], new byte[3_000_000]);

        // A limit on the size of files stands in for a full disk. The runtime's double mapping of code would pass it.
        var script = "trap '' XFSZ; ulimit -f 2048; DOTNET_EnableWriteXorExecute=0 exec \"$0\" seal dist";
        Assert.Contains(
            "File too large",
            Child.Run("sh", ["-c", script, Checkout.Cli], bench.Folder, bench.Environment).Exits(1).Error);

        Assert.Empty(ContentFiles());
        Assert.Equal(1, (int)bench.Json("seal", "dist")["sequence"]);
    }

    [Fact]
    public void Altered_bytes_stop_a_rollback_before_it_commits_and_a_good_copy_repairs_them()
    {
        bench.Json("seal", "dist", "--tag", "v1");
        bench.Json("seal", "dist=rebound.yaml");
        using var content = new FolderContentStore(bench.Store);
        File.WriteAllText(content.PathOf(Digest.Of("one"u8)), "bad");

        Assert.Contains("'dist/app'", bench.Fails(5, "altered-content", "rollback", "v1", "-m", "why", "--to", "out"));
        Assert.Equal((2, false), ((int)bench.Json("status")["sequence"], Path.Exists(bench["out"])));

        bench.Json("seal", "dist", "--repair", "--scope", "repair");
        bench.Json("rollback", "v1", "-m", "why", "--to", "out");
        Assert.Equal("one", bench.Read("out/dist/app"));
    }

    private IEnumerable<string> ContentFiles() =>
        Directory.GetFiles(bench.Store, "*", SearchOption.AllDirectories).Where(path => path.Contains("/content/"));
}
