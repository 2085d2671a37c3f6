#addin nuget:?package=Rebound.Cake&version=0.1.0

Task("Build").Does(() =>
{
    CleanDirectory("dist");
    TransformTextFile("site/index.html").WithToken("release", Argument<string>("tag")).Save("dist/index.html");
});

Task("Release").IsDependentOn("Build").Does(() =>
{
    var release = ReboundSeal("dist", new ReboundSealSettings { Tag = Argument<string>("tag") });
    Information("Sealed {0} as version {1}.", release.Objects[0].Digest, release.Objects[0].Version);
    Deploy();
});

Task("Rollback").Does(() =>
{
    ReboundRollback(Argument<string>("tag"), Argument<string>("reason"));
    Deploy();
});

Task("Check").Does(() =>
{
    ReboundVerifyRestored("live");
    ReboundAudit();
});

// The command stands for whatever puts the restored files into service. Its outcome goes into the history.
void Deploy() => ReboundDeploy("live", "sh", "-c", "grep Shop \"$0\"", MakeAbsolute(File("live/dist/index.html")).FullPath);

RunTarget(Argument("target", "Release"));
