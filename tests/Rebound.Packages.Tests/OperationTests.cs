using System.IO.Compression;

namespace Rebound.Packages.Tests;

public sealed class OperationTests(Feed feed)
{
    [Fact]
    public void Each_operation_is_a_target()
    {
        using var app = WithReleases("<ReboundTag>v-of-the-project-file</ReboundTag>");

        Run(app, "ReboundSnapshot", "Tag=named", "Names=notes.txt").Succeeds();
        Run(app, "ReboundRollback", "Tag=v1", "Reason=why", "DryRun=true").Succeeds().Prints("dry run: ");
        Assert.Equal(["notes.txt@3"], app.Heads());
        Run(app, "ReboundRollback;ReboundRestore;ReboundVerify;ReboundAudit", "Versions=notes.txt@2", "Reason=why", "To=live", "Dir=live")
            .Succeeds().Prints("verified ").Prints("the store is intact");
        Assert.Equal("2", app.Read("live/notes.txt"));
        Run(app, "ReboundPrune", "Tag=v1", "Reason=why").Succeeds();

        var snapshots = app.Rebound("snapshots").Json["snapshots"].AsArray().Select(one => $"{one["tag"]} {one["state"]}");
        Assert.Equal(["named restorable", "v1 pruned", "v2 restorable", "v3 restorable"], snapshots.Order());
    }

    [Fact]
    public void An_attribute_that_chooses_what_to_prune_is_not_joined_by_the_tag_meant_for_sealing()
    {
        using var app = WithReleases(rest: "<Target Name='Retain'><ReboundPrune Keep='2' Reason='retention' /></Target>");

        Run(app, "Retain", "Tag=v3").Succeeds();

        var pruned = app.Rebound("snapshots").Json["snapshots"].AsArray().Where(one => (string)one["state"] == "pruned");
        Assert.Equal(["v1"], pruned.Select(one => (string)one["tag"]));
    }

    [Fact]
    public void Error_codes_tell_bad_input_drift_refusal_and_tampering_apart()
    {
        using var app = WithReleases(rest: "<ItemGroup><ReboundSeal Include='notes.txt' /></ItemGroup>");
        TempFolder.Copy(app[".rebound"], app["obj/stale"]);
        app.Rebound("prune", "v1", "-m", "why");
        app.Write("notes.txt", "edited");

        Run(app, "ReboundRollback", "Tag=v2").FailsWith("REBOUND002").Prints("Set ReboundReason");
        Run(app, "ReboundRollback", "Tag=v2", "Reason=why", "DryRun=ture").FailsWith("REBOUND002").Prints("ReboundDryRun is 'ture'");
        Run(app, "ReboundVerify").FailsWith("REBOUND003");
        Run(app, "ReboundRollback", "Tag=v1", "Reason=why").FailsWith("REBOUND004");
        Run(app, "ReboundAudit", "ToolPath=absent").FailsWith("REBOUND100");
        Directory.Delete(app[".rebound"], recursive: true);
        Directory.Move(app["obj/stale"], app[".rebound"]);
        Run(app, "ReboundRollback", "Tag=v1", "Reason=why").FailsWith("REBOUND005").Prints("(stale-store)");
    }

    [Fact]
    public void A_file_name_cannot_give_commands_to_the_ci_system()
    {
        using var app = WithReleases();
        app.Write("site/index.html", "one");
        app.Rebound("seal", "site", "--exact");
        app.Write("site/##vso[task.complete]\n::stop-commands::x", "planted");

        var printed = Run(app, "ReboundVerify", "Dir=.").FailsWith("REBOUND003").Prints("stop-commands").Output;

        Assert.DoesNotContain("##vso[", printed);
        Assert.DoesNotMatch(@"(?m)^\s*::", printed);
    }

    [Fact]
    public void The_portable_command_stands_in_where_the_native_one_cannot_start()
    {
        using var app = new Repository(feed);
        ZipFile.ExtractToDirectory(Feed.PathOf("Rebound.Tasks"), app["package"]);
        var native = $"package/cli/{System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier}/rebound";
        app.Write(native, "#!/bin/sh\necho 'version GLIBC_9.99 not found' >&2\nexit 1\n");
        File.SetUnixFileMode(app[native], UnixFileMode.UserRead | UnixFileMode.UserExecute);
        app.Write("notes.txt", "one");
        app.Write("release.proj", """
            <Project>
              <Target Name="Release"><ReboundSeal Files="notes.txt" References="registry.example/shop@sha256:$(Hex)" /></Target>
              <Import Project="package/build/Rebound.Tasks.targets" />
            </Project>
            """);

        app.Dotnet("msbuild", "release.proj", $"-p:Hex={new string('a', 64)}").Succeeds();

        Assert.Equal(["notes.txt@1", "registry.example/shop@1"], app.Heads());
    }

    private static Ran Run(Repository app, string target, params string[] properties) =>
        app.Dotnet(["msbuild", $"-t:{target}", .. properties.Select(property => $"-p:Rebound{property}")]);

    private Repository WithReleases(string properties = "", string rest = "")
    {
        var app = new Repository(feed);
        app.Project("App.csproj", properties, rest);
        app.Dotnet("restore").Succeeds();
        foreach (var release in new[] { "1", "2", "3" })
        {
            app.Write("notes.txt", release);
            app.Rebound("seal", "notes.txt", "--tag", $"v{release}");
        }

        return app;
    }
}
