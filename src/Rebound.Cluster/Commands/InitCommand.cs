using System.CommandLine;
using Rebound.Configuration;

namespace Rebound.Cluster.Commands;

internal sealed class InitCommand : StoreCommand
{
    private readonly Option<string> origin = new("--origin")
    {
        Description = "The store's name in its checkpoints. Default: a random one.",
        HelpName = "name",
    };

    public InitCommand()
        : base("init", $"Make an empty store in a cluster, and write its {TrustRoot.FileName}.")
    {
        Add(Settings);
        Add(origin);
    }

    protected override void Run(ParseResult parsed, string rootPath)
    {
        var root = ClusterStore.Create(rootPath, SettingsPath(parsed, rootPath), parsed.GetValue(origin), Home.Resolve());
        Say(parsed, $"Made the store {root.Origin}, with the key sha256:{root.Key.Fingerprint}.");
        Say(parsed, $"Give each replica {root.Path}, the settings and their secrets, and start rebound-server.");
    }
}
