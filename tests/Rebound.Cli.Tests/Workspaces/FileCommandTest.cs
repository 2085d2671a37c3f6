using System.Text.Json.Nodes;

namespace Rebound.Cli.Tests;

/// <summary>A project with a store, and the two releases that most of these tests start from.</summary>
public abstract class FileCommandTest : IDisposable
{
    protected Workbench Bench { get; } = Workbench.WithStore();

    public void Dispose()
    {
        Bench.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string[] Differences(JsonNode json) =>
        [.. json["differences"].AsArray().Select(item => $"{item["change"]} {item["path"]}")];

    protected string Shell(string script) => Child.Run("sh", ["-ec", script], Bench.Folder).Succeeds().Output.TrimEnd();

    /// <summary>Seals <c>dist/app</c> as v1, then a changed one with <c>dist/plugin</c> and <c>extra</c> as v2.</summary>
    protected void SealTwoReleases()
    {
        Bench.Write("dist/app", "one");
        Bench.Json("seal", "dist", "--tag", "v1");
        Bench.Write("dist/app", "two");
        Bench.Write("dist/plugin", "plugin");
        Bench.Write("extra", "extra");
        Bench.Json("seal", "dist", "extra", "--tag", "v2");
    }

    protected string FilesIn(string folder) =>
        Shell($"find {folder} -type f -printf '%P\\n' | LC_ALL=C sort | paste -sd' '");
}
