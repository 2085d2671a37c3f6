namespace Rebound.Cli.Tests;

public sealed class SealTests : FileCommandTest
{
    private static readonly string Image = "registry.example.com/web@sha256:" + new string('a', 64);

    [Fact]
    public void Paths_globs_lists_and_references_seal_in_one_transaction()
    {
        Shell(
            "mkdir d; for f in 'é a=b@1' @x d/1.txt d/2.txt listed piped; do echo \"$f\" > \"$f\"; done; sha256sum "
            + "listed > list");

        var sealedNow = Child.Run(
            Checkout.Cli,
            ["seal", "é a=b@1", "@x", "d/*.txt", "--from", "list", "--from", "-", "--ref", $"web={Image}", "--json"],
            Bench.Folder,
            Bench.Environment,
            input: "piped\n").Succeeds().Json;

        var objects = sealedNow["objects"].AsArray()
            .ToDictionary(item => (string)item["name"], item => (string)item["digest"]);
        Assert.Equal(["@x", "d/1.txt", "d/2.txt", "listed", "piped", "web", "é a=b@1"], objects.Keys);
        Assert.Equal("sha256:" + Bench.Read("list")[..64], objects["listed"]);
        Assert.Equal(1, (int)sealedNow["sequence"]);
    }

    [Fact]
    public void A_retry_changes_nothing_and_old_content_under_its_tag_is_refused()
    {
        SealTwoReleases();
        Assert.False((bool)Bench.Json("seal", "dist", "extra", "--tag", "v2")["changed"]);

        Shell("rm dist/plugin; printf one > dist/app");
        Assert.Contains("rebound rollback v1", Bench.Run("seal", "dist", "--tag", "v1").Exits(4).Error);

        var returned = Bench.Run("seal", "dist", "--exact").Succeeds().Output;
        Assert.Contains("brings back the content of version 1", returned);
        Assert.Contains("and removed 1", returned);
    }

    [Fact]
    public void Sealing_a_git_repository_gives_a_warning()
    {
        Bench.Write("site/.git/HEAD", "");
        Assert.Contains("--exclude .git", Bench.Run("seal", "site").Succeeds().Error);
        Assert.DoesNotContain(".git", Bench.Run("seal", "site", "--exclude", ".git").Succeeds().Error);
    }

    [Fact]
    public void A_dry_run_sees_a_revoked_file_inside_a_new_folder()
    {
        SealTwoReleases();
        Bench.Json("rollback", "v1", "-m", "bad");
        Bench.Json("prune", "--object", "extra@1", "--revoke", "-m", "bad");

        Assert.True((bool)Bench.Json("seal", "new=dist", "--dry-run")["changed"]);
        Shell("cp extra dist/hidden");
        Bench.Fails(4, "revoked", "seal", "dist", "--dry-run");
    }

    [Fact]
    public void Verify_names_each_difference_and_uses_the_sealed_exclusions()
    {
        Shell("mkdir d; touch d/a d/b d/c");
        Bench.Json("seal", "d", "--exclude", "*.log", "--ref", $"web={Image}");
        Shell("touch d/run.log unrelated");
        Assert.True((bool)Bench.Json("verify", "--dir", ".")["equal"]);

        Shell("echo x > d/a; rm d/b; chmod +x d/c; touch d/d");
        var drift = Bench.Run("verify", "d", "--ref", $"web={Image[..^1]}b", "--json").Exits(3).Json;

        Assert.Equal(["changed d/a", "missing d/b", "mode-changed d/c", "added d/d", "changed web"], Differences(drift));
        Assert.Equal("drift", (string)drift["error"]["code"]);
        Assert.Contains("mode-changed  d/c", Bench.Run("verify", "d").Exits(3).Output);
    }

    [Fact]
    public void A_long_seal_shows_a_bar_on_a_terminal_and_control_C_leaves_the_store_as_it_was()
    {
        const string pressOnceSeen = """
            truncate --size 1T huge
            { timeout 60 sh -c 'until grep -qs % screen; do sleep 0.05; done'; printf '\003'; } |
              script -qfec 'stty cols 100; exec "$CLI" seal --digest-only huge' screen
            """;
        var before = Bench.Json("status");
        var environment = new Dictionary<string, string>(Bench.Environment) { ["CLI"] = Checkout.Cli, ["TERM"] = "xterm" };

        var screen = Child.Run("sh", ["-c", pressOnceSeen], Bench.Folder, environment).Exits(1).Output;

        Assert.Matches(@"(?s)\d%.*Interrupted", screen);
        Assert.Equal((string)before["root"], (string)Bench.Json("status")["root"]);
    }

    [Fact]
    public void Verify_never_passes_for_want_of_something_to_compare()
    {
        Bench.Fails(2, "empty-scope", "verify", "--dir", ".");
        Bench.Json("seal", "--ref", $"web={Image}");
        Bench.Write("other", "");

        Bench.Fails(2, "usage", "verify");
        Bench.Fails(2, "no-objects", "verify", "--dir", ".");
        Bench.Fails(2, "unknown-object", "verify", "other");
        Bench.Fails(2, "missing-path", "verify", "--dir", "nowhere");
    }

    [Fact]
    public void Diff_compares_two_tags_or_one_with_the_heads()
    {
        SealTwoReleases();
        Assert.Equal(
            ["changed dist/app", "removed dist/plugin", "removed extra"], Differences(Bench.Json("diff", "v2", "v1")));
        Assert.Contains("no differences", Bench.Run("diff", "v2").Succeeds().Output);
        Bench.Fails(2, "unknown-tag", "diff", "v3");
    }
}
