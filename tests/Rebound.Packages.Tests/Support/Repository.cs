using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Rebound.Packages.Tests.Support;

/// <summary>A user's source folder, outside the checkout, with the feed as its package source.</summary>
public sealed class Repository : IDisposable
{
    private readonly TempFolder folder = new();

    public Repository(Feed feed, string example = null)
    {
        Directory.CreateDirectory(Root);
        if (example is not null)
        {
            CopyExample(Checkout.PathOf($"examples/{example}"), Root);
        }

        Write("nuget.config", Feed.NuGetConfig);
        Environment = new Dictionary<string, string>(feed.Environment) { ["REBOUND_HOME"] = folder["home"] };
    }

    /// <summary>It has the characters that careless quoting trips over.</summary>
    public string Root => folder["my shop (é)"];

    public Dictionary<string, string> Environment { get; }

    public bool HasStore => Directory.EnumerateFiles(Root, "rebound.yaml", SearchOption.AllDirectories).Any();

    public long Sequence => (long)Rebound("status").Json["sequence"];

    /// <summary>The scope's objects, as <c>NAME@VERSION</c>.</summary>
    public string[] Heads(params string[] options) =>
        [.. Rebound(["status", .. options]).Json["objects"].AsArray().Select(head => $"{head["name"]}@{head["version"]}")];

    public string this[string relative] => Path.Join(Root, relative);

    public JsonNode Head(string name) =>
        Rebound("status").Json["objects"].AsArray().Single(head => (string)head["name"] == name);

    public void Write(string relative, string text) => folder.Write(Path.GetRelativePath(folder.Path, this[relative]), text);

    public string Read(string relative) => File.ReadAllText(this[relative]);

    /// <summary>Writes a project that references Rebound.Tasks, and has one source file.</summary>
    public void Project(string path, string properties = "", string rest = "", string sdk = "Microsoft.NET.Sdk")
    {
        var framework = properties.Contains("<TargetFrameworks>") ? "" : "<TargetFramework>net10.0</TargetFramework>";
        Write(path, $"""
            <Project Sdk="{sdk}">
              <PropertyGroup>{framework}{properties}</PropertyGroup>
              <ItemGroup><PackageReference Include="Rebound.Tasks" Version="{Feed.Version}" PrivateAssets="all" /></ItemGroup>
              {rest}
            </Project>
            """);
        Write(Path.Join(Path.GetDirectoryName(path), "Program.cs"), "static class Program { static void Main() { } }");
    }

    public void Solution(params string[] projects) =>
        Write("All.slnx", $"<Solution>{string.Concat(projects.Select(name => $"<Project Path='{name}/{name}.csproj' />"))}</Solution>");

    public Ran Dotnet(params string[] arguments) => Child.Run("dotnet", arguments, Root, Environment);

    public Ran Rebound(params string[] arguments) =>
        Child.Run(Checkout.Cli, [.. arguments, "--json"], Root, Environment).Succeeds();

    /// <summary>Each file below a folder, with the hash of its bytes.</summary>
    public string[] Contents(string relative) =>
    [
        .. Directory.EnumerateFiles(this[relative], "*", SearchOption.AllDirectories)
            .Select(file => $"{Path.GetRelativePath(this[relative], file)} {Digest(File.ReadAllBytes(file))}")
            .Order(StringComparer.Ordinal),
    ];

    public static string Digest(byte[] bytes) => "sha256:" + Convert.ToHexStringLower(SHA256.HashData(bytes));

    public void Dispose() => folder.Dispose();

    // Someone may have run the example where it lies.
    private static void CopyExample(string from, string to)
    {
        string[] leftovers = ["bin", "obj", "dist", "live", "tools", ".rebound", "rebound.yaml"];
        foreach (var file in Directory.EnumerateFiles(from, "*", SearchOption.AllDirectories))
        {
            var relative = Path.GetRelativePath(from, file);
            if (!relative.Split('/').Intersect(leftovers).Any())
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.Join(to, relative)));
                File.Copy(file, Path.Join(to, relative));
            }
        }
    }
}
