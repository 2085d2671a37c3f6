using System.Xml.Linq;

namespace Rebound.Packages.Tests;

public sealed class PackageTests(Feed feed)
{
    [Theory]
    [InlineData("Rebound.Tasks")]
    [InlineData("Rebound.Cake")]
    [InlineData("Rebound.Engine")]
    [InlineData("Rebound.Cli")]
    public void Each_package_has_a_readme_a_licence_and_the_version(string id)
    {
        using var package = Feed.Open(id);
        using var readme = new StreamReader(package.GetEntry(Metadata(id, "readme").Value).Open());

        Assert.StartsWith($"# {id}\n", readme.ReadToEnd());
        Assert.Equal("MIT", Metadata(id, "license").Value);
        Assert.NotNull(package.GetEntry("LICENSE"));
        Assert.Equal(Feed.Version, Metadata(id, "version").Value);
    }

    [Fact]
    public void The_tasks_are_a_development_dependency_with_nothing_to_reference()
    {
        using var package = Feed.Open("Rebound.Tasks");

        Assert.Equal("true", Metadata("Rebound.Tasks", "developmentDependency").Value);
        Assert.Null(Metadata("Rebound.Tasks", "dependencies"));
        Assert.DoesNotContain(package.Entries, entry => entry.FullName.StartsWith("lib/", StringComparison.Ordinal));
    }

    [Fact]
    public void The_addin_is_tagged_as_one_and_depends_on_nothing()
    {
        Assert.Contains("cake-addin", Metadata("Rebound.Cake", "tags").Value.Split(' '));
        Assert.Empty(Metadata("Rebound.Cake", "dependencies").Elements().Elements());
    }

    [Theory]
    [InlineData("win-x64/native/e_sqlite3.dll")]
    [InlineData("osx-arm64/native/libe_sqlite3.dylib")]
    [InlineData("linux-musl-x64/native/libe_sqlite3.so")]
    [InlineData("linux-arm64/native/libe_sqlite3.so")]
    public void The_portable_command_has_what_other_platforms_need(string library)
    {
        using var package = Feed.Open("Rebound.Tasks");

        Assert.NotNull(package.GetEntry($"cli/any/runtimes/{library}"));
    }

    [Fact]
    public void The_tool_installs_as_rebound_and_seals()
    {
        using var repository = new Repository(feed);
        repository.Write("notes.txt", "one");

        repository.Dotnet("tool", "install", "Rebound.Cli", "--tool-path", "tool").Succeeds();
        Child.Run(repository["tool/rebound"], ["seal", "notes.txt"], repository.Root, repository.Environment).Succeeds();

        Assert.Equal(Repository.Digest("one"u8.ToArray()), (string)repository.Head("notes.txt")["digest"]);
    }

    [Fact]
    public void A_program_builds_and_runs_against_the_engine()
    {
        using var repository = new Repository(feed);
        repository.Project("App.csproj", "<OutputType>Exe</OutputType>",
            $"<ItemGroup><PackageReference Include='Rebound.Engine' Version='{Feed.Version}' /></ItemGroup>");
        repository.Write("Program.cs", "System.Console.WriteLine((Rebound.FailureKind)5);");

        repository.Dotnet("run").Succeeds().Prints("Integrity");
    }

    private static XElement Metadata(string id, string name)
    {
        using var package = Feed.Open(id);
        using var nuspec = package.GetEntry($"{id}.nuspec").Open();
        return XElement.Load(nuspec).Elements().First().Elements().SingleOrDefault(element => element.Name.LocalName == name);
    }
}
