using System.CommandLine;
using Rebound.Catalog.Operations;
using Rebound.Cli.Frame;
using Rebound.Cli.Printing;
using Rebound.Cli.Workspaces;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Cli.Commands;

internal sealed class RollbackCommand : ReboundCommand
{
    private readonly Argument<string?> tag = new("tag")
    {
        Description = "The snapshot to go back to.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> previous = new("--previous") { Description = "Go back to the last good release." };

    private readonly Option<string[]> versions = new("--object")
    {
        Description = "Bring back only these versions.",
        HelpName = "name@version",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly TargetOptions target;
    private readonly WriteOptions write;

    public RollbackCommand()
        : base(
            "rollback",
            "Make earlier content current again, as a new and audited step. A command after -- deploys it.",
            "rebound rollback v1.3 -m \"Checkout fails in v1.4\"",
            "rebound rollback --previous -m \"Bad release\" --to /srv/shop -- systemctl restart shop",
            "rebound rollback --object config.yaml@3 -m \"Wrong timeout\"")
    {
        Add(tag);
        Add(previous);
        Add(versions);
        target = new TargetOptions(this, required: false);
        write = new WriteOptions(this);
    }

    public override bool TakesProgram => true;

    public override void Run(Session session)
    {
        var (deployer, folder) = (session.Program.Count > 0 ? new Deployer(session) : null, target.Folder(session));
        var request = (RollbackRequest)write.Complete(session, new RollbackRequest
        {
            Tag = session.Get(tag) is { } text ? Tag.Parse(text) : null,
            Previous = session.Get(previous),
            Versions = session.Get(versions) is [_, ..] named ? [.. named.Select(VersionRef.Parse)] : null,
            RequireContent = folder is not null,
        });
        request.Validate();
        var status = folder is null || request.DryRun
            ? HeadsAfter(session, Commit(session, request), isWanted: deployer is not null && !request.DryRun)
            : CommitAndRestore(session, request);
        if (deployer is not null && status is not null)
        {
            var record = deployer.Hoped(status.Release!.Value) with { Scope = request.Scope, Reason = request.Reason };
            deployer.Deploy(
                status, folder, (DeployRequest)(session.Job?.Amend(record) ?? record) with { IdempotencyKey = null });
        }
    }

    /// <summary>Gives null if the answer is an old one, since the heads are then not what this command asked for.</summary>
    private static ScopeStatus? HeadsAfter(Session session, Receipt receipt, bool isWanted = true)
    {
        var status = isWanted ? session.Heads() : null;
        if (status is null || !receipt.Repeated || status.Release == receipt.Release)
        {
            return status;
        }

        session.Output.Warn($"The scope has since moved on to release {status.Release}, so nothing was restored or deployed.");
        return null;
    }

    private ScopeStatus? CommitAndRestore(Session session, RollbackRequest request)
    {
        using var opened = target.Open(session);
        using var ready = Progress.Watch(work => target.Files(session, work).PrepareFor(request, opened));
        var receipt = Commit(session, request);
        try
        {
            var status = HeadsAfter(session, receipt);
            if (status is not null)
            {
                target.Restore(session, opened, status, ready: ready);
            }

            return status;
        }
        catch (Exception error)
        {
            var cause = Failures.Explain(error);
            throw new ReboundException(
                cause.Kind,
                cause.Code,
                $"The rollback is committed, but not restored: finish with 'rebound restore'. {cause.Message}",
                error);
        }
    }

    private Receipt Commit(Session session, RollbackRequest request)
    {
        var receipt = write.Send(session, request);
        var goal = request switch
        {
            { Tag: { } name } => $"{name}",
            { Previous: true } => "the last good release",
            _ => Printable.Some(request.Versions!),
        };
        session.Output.Print(receipt, $"Rolled back to {goal}", $"Already at {goal}");
        return receipt;
    }
}
