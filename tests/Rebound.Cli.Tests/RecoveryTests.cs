using System.Text.RegularExpressions;

namespace Rebound.Cli.Tests;

public sealed class RecoveryTests : IDisposable
{
    private readonly Workbench bench = new();

    [Fact]
    public void The_command_that_recover_prints_goes_on_from_a_backup_and_every_view_shows_it()
    {
        var backup = bench.Outside("backup");
        Release("1");
        bench.Run("backup", "--to", backup).Succeeds();
        Release("2");
        Directory.Delete(bench.Store, recursive: true);

        var explained = bench.Run("recover", "--from", backup).Exits(5);
        Assert.Contains("1 commit behind", explained.Output);
        Assert.Contains("revocations", explained.Output);
        Assert.False(Directory.Exists(bench.Store));
        bench.Run(Regex.Match(explained.Error, "rebound (recover .*WHY)").Groups[1].Value.Split(' ')).Succeeds();

        Assert.All(["status", "log", "audit"], view => Assert.Contains("WHY", bench.Run(view).Succeeds().Output));
        bench.Run("restore", "--to", "out").Succeeds();
        Assert.Equal("1", bench.Read("out/site/index.html"));
    }

    [Fact]
    public void A_store_moves_from_a_file_anchor_to_a_TPM_and_from_there_to_its_replacement()
    {
        using Swtpm first = new(), second = new();
        Release("1");

        Assert.True((bool)bench.Json("recover", "--new-anchor", first.Anchor, "-m", "To the TPM")["record"]["lossless"]);
        first.CutPower();
        var found = bench.Run("recover", "--json").Exits(5).Json;
        Assert.Equal("anchor-lost", (string)found["verdict"]);
        bench.Run("recover", "--new-anchor", second.Anchor, "--accept-loss", (string)found["state"]["root"], "-m", "New board").Succeeds();

        var report = bench.Json("audit");
        Assert.Equal(("tpm", 2), ((string)report["anchor"], report["recoveries"].AsArray().Count));
    }

    [Fact]
    public void A_folders_listing_is_mended_from_a_backup_and_without_one_is_named()
    {
        Release("1");
        bench.Run("backup", "--to", bench.Outside("backup")).Succeeds();
        Directory.Delete(Path.Join(bench.Store, "content"), recursive: true);

        Assert.Contains("site@1", bench.Fails(5, "content-lost", "recover", "--repair"));
        bench.Run("recover", "--repair", "--from", bench.Outside("backup")).Succeeds();
        bench.Run("audit").Succeeds();
    }

    [Fact]
    public void Bad_usage_is_refused()
    {
        Release("1");

        bench.Fails(2, "not-a-backup", "backup", "--to", ".rebound/inside");
        bench.Fails(2, "no-backup", "recover", "--from", "nowhere");
        bench.Fails(2, "bad-request", "recover", "--new-anchor", "file");
        bench.Fails(2, "usage", "recover", "--repair", "--new-anchor", "file", "-m", "both");
        bench.Fails(2, "usage", "recover", "--anchor-setting", "index=1");
    }

    [Fact]
    public void Parallel_processes_all_succeed_even_where_there_is_no_store_yet()
    {
        var children = Enumerable.Range(0, 8).Select(i => bench.Start("seal", $"file{i}={bench.Write($"{i}", $"{i}")}")).ToList();
        try
        {
            children.ForEach(child => child.Finish().Succeeds());
        }
        finally
        {
            children.ForEach(child => child.Dispose());
        }

        Assert.Equal(8, (int)bench.Json("audit")["versions"]);
    }

    public void Dispose() => bench.Dispose();

    private void Release(string text)
    {
        bench.Write("site/index.html", text);
        bench.Run("seal", "site").Succeeds();
    }
}
