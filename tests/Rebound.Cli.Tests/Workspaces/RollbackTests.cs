namespace Rebound.Cli.Tests;

public sealed class RollbackTests : FileCommandTest
{
    public RollbackTests() => SealTwoReleases();

    [Fact]
    public void A_rollback_gives_the_first_bytes_back_and_takes_away_only_what_was_sealed_later()
    {
        Bench.Json("restore", "--to", "out");
        Bench.Write("out/dist/mine", "mine");

        var restored = Bench.Json("rollback", "v1", "-m", "bad", "--to", "out")["restored"];

        Assert.Equal(("one", "dist/app dist/mine"), (Bench.Read("out/dist/app"), FilesIn("out")));
        Assert.Equal(["dist/plugin", "extra"], restored["removed"].AsArray().GetValues<string>());
        Assert.Equal(["dist/mine"], restored["kept"].AsArray().GetValues<string>());
        Bench.Json("restore", "--to", "out", "--clean");
        Bench.Json("verify", "--dir", "out");
    }

    [Fact]
    public void Files_that_a_rollback_has_not_reached_are_drift()
    {
        Bench.Json("rollback", "--previous", "-m", "bad");
        Assert.Equal(
            ["changed dist/app", "added dist/plugin", "added extra"],
            Differences(Bench.Run("verify", "--dir", ".", "--json").Exits(3).Json));

        Bench.Json("restore", "dist", "--to", ".");
        Assert.Equal(("app", "extra"), (FilesIn("dist"), Bench.Read("extra")));
    }

    [Fact]
    public void Named_versions_come_back_and_the_rest_stays()
    {
        Bench.Json("rollback", "--object", "dist@1", "-m", "bad", "--to", "out");
        Assert.Equal("dist/app extra", FilesIn("out"));
    }

    [Fact]
    public void A_rollback_that_could_not_restore_commits_nothing()
    {
        Bench.Json("seal", "dist=extra", "--exact", "--tag", "file");
        Bench.Json("seal", "dist", "--digest-only", "--tag", "bare");
        Bench.Write("out/dist/mine", "mine");

        Bench.Fails(2, "in-the-way", "rollback", "file", "-m", "why", "--to", "out");
        Bench.Fails(2, "bad-target", "rollback", "v1", "-m", "why", "--to", "extra/out");
        Bench.Fails(2, "digest-only", "rollback", "bare", "-m", "why", "--to", "new");
        Bench.Fails(2, "unknown-tag", "rollback", "v9", "-m", "why", "--to", "new");
        Assert.True(
            (bool)Bench.Json("rollback", "v1", "-m", "why", "--to", "new", "--dry-run", "--", "touch", "ran")["changed"]);

        Assert.Equal(4, (int)Bench.Json("status")["sequence"]);
        Assert.False(Path.Exists(Bench["new"]) || Path.Exists(Bench["ran"]));
    }

    [Fact]
    public void A_repeated_rollback_restores_again_only_while_its_release_is_live()
    {
        string[] rollback = ["rollback", "v1", "-m", "bad", "--to", "out", "--idempotency-key", "k"];
        Bench.Json(rollback);
        File.Delete(Bench["out/dist/app"]);
        Assert.True((bool)Bench.Json(rollback)["repeated"]);
        Assert.Equal("one", Bench.Read("out/dist/app"));

        Bench.Json("seal", "dist");
        File.Delete(Bench["out/dist/app"]);
        Bench.Json(rollback);
        Assert.False(File.Exists(Bench["out/dist/app"]));
    }

    [Fact]
    public void A_revoked_head_is_neither_restored_nor_verified_nor_deployed()
    {
        Bench.Json("prune", "--object", "extra@1", "--revoke", "-m", "malware");

        Bench.Fails(4, "revoked", "restore", "--to", "out");
        Bench.Fails(4, "revoked", "verify", "extra");
        Bench.Fails(4, "revoked", "deploy", "--to", "out", "--", "true");
        Bench.Json("rollback", "v1", "-m", "malware", "--to", ".");
        Assert.False(File.Exists(Bench["extra"]));
    }
}
