using System.CommandLine;
using Rebound.Cli.Frame;
using Rebound.Cli.Workspaces;
using Rebound.Monitoring;
using Rebound.Values;

namespace Rebound.Cli.Commands;

internal sealed class RestoreCommand : ReboundCommand
{
    private readonly Argument<string[]> objects = new("object")
    {
        Description = "Only these objects. Default: the whole scope.",
    };

    private readonly TargetOptions target;

    public RestoreCommand()
        : base(
            "restore",
            "Write what is sealed now to a folder, from verified stored bytes.",
            "rebound restore --to /srv/shop",
            "rebound restore config.yaml --to .")
    {
        Add(objects);
        target = new TargetOptions(this, required: true);
    }

    public override void Run(Session session)
    {
        List<ObjectName> names = [.. (session.Get(objects) ?? []).Select(ObjectName.Parse)];
        using var folder = target.Open(session);
        var status = session.Heads(names);
        target.Restore(session, folder, status, whole: names.Count == 0);
        session.Output.Json(status, WireJson.Default.ScopeStatus);
        session.Report(Name, status, ("folder", folder.Folder));
    }
}
