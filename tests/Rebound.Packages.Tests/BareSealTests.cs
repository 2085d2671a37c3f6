namespace Rebound.Packages.Tests;

public sealed class BareSealTests(Feed feed)
{
    [Fact]
    public void A_bare_task_seals_the_output_of_the_step_that_it_follows()
    {
        using var app = new Repository(feed);
        app.Project("App.csproj", "<Version>1.2.3.0</Version>", """
            <Target Name="SealBuilt" AfterTargets="Build"><ReboundSeal Scope="built" /></Target>
            <Target Name="SealPacked" AfterTargets="Pack"><ReboundSeal /></Target>
            <Target Name="SealPublished" AfterTargets="Publish">
              <ReboundSeal>
                <Output TaskParameter="Root" PropertyName="Root" />
                <Output TaskParameter="Sequence" PropertyName="Sequence" />
                <Output TaskParameter="Objects" ItemName="Sealed" />
              </ReboundSeal>
              <Message Importance="high" Text="got $(Root) $(Sequence) @(Sealed->'%(Identity) %(Version) %(Digest)')" />
            </Target>
            """);

        var publish = app.Dotnet("publish").Succeeds();
        publish.Prints($"got {app.Rebound("status").Json["root"]} {app.Sequence} App 1 {app.Head("App")["digest"]}");
        app.Dotnet("pack", "--no-restore").Succeeds();

        app.Rebound("verify", "App=bin/Release/net10.0/publish", "App.nupkg=bin/Release/App.1.2.3.nupkg");
        app.Rebound("verify", "App=bin/Release/net10.0", "--scope", "built");

        // The second build found a publish folder inside its output, and that is no change.
        Assert.Equal(["App@1"], app.Heads("--scope", "built"));
    }

    [Fact]
    public void Each_target_framework_and_runtime_has_its_own_object()
    {
        using var app = new Repository(feed);
        app.Project(
            "App.csproj",
            "<TargetFrameworks>net10.0;net10.0-browser</TargetFrameworks><RuntimeIdentifiers>linux-x64;win-x64</RuntimeIdentifiers>");
        app.Write("Directory.Build.targets", """
            <Project>
              <Target Name="Seal" AfterTargets="Build"><ReboundSeal /></Target>
              <Target Name="All">
                <ItemGroup>
                  <Variant Include="App.csproj" AdditionalProperties="TargetFramework=net10.0;RuntimeIdentifier=linux-x64" />
                  <Variant Include="App.csproj" AdditionalProperties="TargetFramework=net10.0;RuntimeIdentifier=win-x64" />
                  <Variant Include="App.csproj" />
                </ItemGroup>
                <MSBuild Projects="@(Variant)" Targets="Build" BuildInParallel="true" />
              </Target>
            </Project>
            """);

        Assert.Equal(4, app.Dotnet("build", "-t:All", "-m:2").Writes());
        app.Dotnet("build", "-t:All", "--no-restore").Succeeds();

        Assert.Equal(["App-net10.0@1", "App-net10.0-browser@1", "App-net10.0-linux-x64@1", "App-net10.0-win-x64@1"], app.Heads());
    }

    [Fact]
    public void Nothing_runs_at_design_time_or_for_a_project_that_is_not_packable()
    {
        using var app = new Repository(feed);
        app.Project("App.csproj", "<IsPackable>false</IsPackable><ReboundSeal>true</ReboundSeal>", """
            <ItemGroup><ReboundSeal Include="Program.cs" /></ItemGroup>
            <Target Name="Seal" AfterTargets="Pack;Publish"><ReboundSeal /></Target>
            """);

        app.Dotnet("pack").Succeeds();
        app.Dotnet("publish", "--no-restore", "-p:DesignTimeBuild=true").Succeeds();

        Assert.False(app.HasStore);
    }
}
