namespace Rebound.Packages.Tests;

public sealed class CakeTests(Feed feed)
{
    [Fact]
    public void The_example_script_seals_changes_and_rolls_back_to_the_same_bytes()
    {
        using var site = WithCake();
        site.Dotnet("cake", "--tag=v1").Succeeds().Prints("<h1>Shop v1</h1>");
        var first = site.Contents("dist");
        site.Dotnet("cake", "--tag=v2").Succeeds();
        Assert.NotEqual(first, site.Contents("live/dist"));

        site.Dotnet("cake", "--target=Rollback", "--tag=v1", "--reason=v2 has the wrong prices").Succeeds();
        Assert.Equal(first, site.Contents("live/dist"));

        site.Write("live/dist/index.html", "defaced");
        site.Dotnet("cake", "--target=Check").Exits(1).Prints("dist/index.html").Prints("(drift)");
    }

    [Fact]
    public void The_frosting_example_does_the_same()
    {
        using var site = new Repository(feed, "cake");
        site.Dotnet("run", "--project", "frosting", "--", "--target=Release", "--tag=v1").Succeeds();
        var first = site.Contents("dist");
        string[] again = ["run", "--no-build", "--project", "frosting", "--"];
        site.Dotnet([.. again, "--target=Release", "--tag=v2"]).Succeeds();
        Assert.NotEqual(first, site.Contents("live/dist"));

        site.Dotnet([.. again, "--target=Rollback", "--tag=v1", "--reason=why"]).Succeeds();

        Assert.Equal(first, site.Contents("live/dist"));
    }

    [Fact]
    public void Every_alias_passes_its_settings_and_returns_typed_results()
    {
        using var site = WithCake();
        site.Write("site/debug.log", "left out");
        site.Write("files/-a \"b\".txt", "a");
        site.Write("aliases.cake", $"#addin nuget:?package=Rebound.Cake&version={Feed.Version}\n" + """
            void Show(string label, params object[] values) => Console.WriteLine($"{label}: {string.Join(" ", values)}");
            T Lenient<T>(T settings) where T : ReboundSettings { settings.HandleExitCode = code => true; return settings; }
            void Edit(string text) => System.IO.File.WriteAllText("site/index.html", text);
            string Names(ReboundResult result) => string.Join(",", result.Objects.Select(one => $"{one.Name}@{one.Version}"));

            var image = "registry.example/shop@sha256:" + new string('a', 64);
            var one = ReboundSeal(Directory("site"), new ReboundSealSettings {
                Tag = "v1", Exclude = { "*.log" }, References = { ["image"] = image } });
            Show("sealed", one.Changed, one.Tag, one.Sequence, Names(one), one.Objects[0].Type, one.Objects[0].Digest);
            Show("globbed", Names(ReboundSeal(GetFiles("files/*"), new ReboundSealSettings { Scope = "other", DigestOnly = true })));
            Show("verified", Names(ReboundVerify("site")));

            Edit("two");
            var drift = ReboundVerify("site", Lenient(new ReboundSettings()));
            Show("drift", drift.Error.Kind, drift.Differences[0].Path, drift.Differences[0].Change);
            Show("conflict", ReboundSeal("site", Lenient(new ReboundSealSettings { Expect = 99 })).Error.Kind);
            Show("dry", ReboundSeal("site", new ReboundSealSettings { DryRun = true }).Changed);
            Show("exact", ReboundSeal("site", new ReboundSealSettings { Exact = true }).Objects[0].Kind);
            Show("tagged", ReboundSnapshot("v2").Tag);

            var back = ReboundRollback(new ReboundRollbackSettings {
                Tag = "v1", Reason = "why", To = "live", DeployCommand = { "echo", "it's {live}" } });
            Show("back", Names(back), back.Objects[1].Kind, back.Objects[1].Origin);
            Show("restored", Names(ReboundRestore("copy", new ReboundRestoreSettings { Names = { "site" } })));
            Show("deploy", ReboundDeploy("live", new[] { "false" }, Lenient(new ReboundSettings())).Error.Kind);
            Show("aged", ReboundPrune(new ReboundPruneSettings { OlderThan = TimeSpan.FromDays(90), Reason = "why" }).Changed);
            Show("audit", ReboundPrune("v2", "why").Root == ReboundAudit().Root);

            try { ReboundAudit(new ReboundSettings { ToolPath = "absent/rebound" }); }
            catch (CakeException error) { Show("absent", error.Message); }
            ReboundRollback("v2", "it was pruned");
            """);

        var ran = site.Dotnet("cake", "aliases.cake").Exits(4)
            .Prints("it's {live}").Prints("dotnet tool install --global Rebound.Cli");

        string[] expected =
        [
            $"sealed: True v1 1 image@1,site@1 reference sha256:{new string('a', 64)}",
            "globbed: files/-a \"b\".txt@1",
            "verified: site@1",
            "drift: Drift site/index.html changed",
            "conflict: Refused",
            "dry: True",
            "exact: remove",
            "tagged: v2",
            "back: image@3,site@3 rollback 1",
            "restored: site@3",
            "deploy: DeployFailed",
            "aged: False",
            "audit: True",
        ];
        var shown = ran.Output.Split('\n').SkipWhile(line => !line.StartsWith("sealed:", StringComparison.Ordinal));
        Assert.Equal(expected, shown.Take(expected.Length));
        Assert.Equal(["index.html"], Directory.GetFiles(site["copy/site"]).Select(Path.GetFileName));
    }

    private Repository WithCake()
    {
        var site = new Repository(feed, "cake");
        site.Dotnet("tool", "restore").Succeeds();
        return site;
    }
}
