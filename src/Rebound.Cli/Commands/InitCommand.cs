using System.CommandLine;
using Rebound.Cli.Frame;
using Rebound.Cli.Printing;
using Rebound.Configuration;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Cli.Commands;

internal sealed class InitCommand : ReboundCommand
{
    private readonly Option<string> store = new("--store") { Description = "The store's folder. Default: .rebound, beside rebound.yaml.", HelpName = "dir" };
    private readonly Option<string> anchor = new("--anchor") { Description = "What holds the counter and the key. Default: file.", HelpName = "file|tpm:TCTI" };
    private readonly Option<string[]> settings = new("--anchor-setting") { Description = "A setting of the anchor. Repeat it for more.", HelpName = "key=value" };
    private readonly Option<string> origin = new("--origin") { Description = "The store's name in its checkpoints. Default: a random one.", HelpName = "name" };

    public InitCommand()
        : base(
            "init",
            "Start a store, and write its trust root, rebound.yaml.",
            "rebound init",
            "rebound init --store /mnt/releases --scope shop/production",
            "rebound init --anchor tpm:device:/dev/tpmrm0")
    {
        Add(store);
        Add(anchor);
        Add(settings);
        Add(origin);
    }

    public override void Run(Session session)
    {
        var path = session.Connection.NamedPath ?? Path.GetFullPath(TrustRoot.FileName);
        var wish = new NewStore(path)
        {
            Store = session.Get(store) is { } folder ? AsWritten(Limits.CheckLabel(folder, "store"), path) : TrustRoot.DefaultStore,
            Anchor = session.Get(anchor) ?? FileAnchorProvider.Name,
            AnchorSettings = Typed.Pairs(session.Get(settings), settings.Name),
            Origin = session.Get(origin),
            Scope = session.NamedScope ?? Scope.Default,
        };
        var root = EmbeddedStore.TryCreate(wish, session.Connection.Home, Parts.Anchors) ?? throw Exists(path);
        using var monitor = new ReferenceMonitor(EmbeddedStore.Open(root, session.Connection.Home, Parts.Anchors));
        var status = monitor.Read(new StatusQuery { Scope = root.Scope }.Run);

        session.Output.Json("changed", true);
        session.Output.Json(status, WireJson.Default.ScopeStatus);
        session.Output.Json("config", root.Path);
        session.Output.Json("store", root.StoreFolder);
        session.Output.Json("origin", root.Origin);
        session.Output.Line(new Cell($"Started the store {root.StoreFolder}", Tone.Good), $", with a {status.Anchor} anchor.");
        session.Output.Line($"Keep {root.Path} with your source code. Next: rebound seal PATH --tag v1");
    }

    private static ReboundException Exists(string path) =>
        Fail.Input("config-exists", $"'{path}' exists already, and it is the only way to trust its store. Use that store, or start another in another folder.");

    /// <summary>A relative path is typed from the working folder, and read from the folder of <c>rebound.yaml</c>.</summary>
    private static string AsWritten(string folder, string config) =>
        Path.IsPathRooted(folder) ? folder : Path.GetRelativePath(Path.GetDirectoryName(config)!, Path.GetFullPath(folder)).Replace(Path.DirectorySeparatorChar, '/');
}
