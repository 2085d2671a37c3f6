using System.CommandLine;
using Rebound.Cluster.Settings;
using Rebound.Configuration;
using Rebound.Files;
using Rebound.Values;

namespace Rebound.Cluster.Commands;

/// <summary>What the cluster's commands share.</summary>
internal abstract class StoreCommand : Command
{
    private readonly Option<string> config = new("--config")
    {
        Description = $"The store's {TrustRoot.FileName}. Default: REBOUND_CONFIG, or the one in this folder.",
        HelpName = "file",
    };

    protected StoreCommand(string name, string description)
        : base(name, description)
    {
        Add(config);
        SetAction(parsed =>
        {
            var path = Limits.CheckLabel(parsed.GetValue(config) ?? Home.Variable("REBOUND_CONFIG") ?? ".", $"path of {TrustRoot.FileName}");
            Run(parsed, Path.GetFullPath(Directory.Exists(path) ? Path.Join(path, TrustRoot.FileName) : path));
        });
    }

    protected Option<string> Settings { get; } = new("--settings")
    {
        Description = $"Where PostgreSQL, S3, etcd and the key are. Default: {ClusterSettings.FileName} beside {TrustRoot.FileName}.",
        HelpName = "file",
    };

    protected Option<string> Reason { get; } = new("--message", "-m", "--reason") { Description = "Why, for the permanent record.", HelpName = "why" };

    protected static void Say(ParseResult parsed, string line) => parsed.InvocationConfiguration.Output.WriteLine(Printable.Line(line));

    /// <summary>Work that names each of its phases on standard error.</summary>
    protected static Work Watched(ParseResult parsed)
    {
        var (work, named) = (new Work(), new HashSet<string>());
        work.Began += phase =>
        {
            if (named.Add(phase))
            {
                parsed.InvocationConfiguration.Error.WriteLine($"{phase}...");
            }
        };
        return work;
    }

    protected abstract void Run(ParseResult parsed, string rootPath);

    protected string SettingsPath(ParseResult parsed, string rootPath) => parsed.GetValue(Settings) is { } path
        ? Path.GetFullPath(Limits.CheckLabel(path, "path of the settings"))
        : Path.Join(Path.GetDirectoryName(rootPath), ClusterSettings.FileName);
}
