using Rebound.Catalog.Operations;
using Rebound.Cli.Frame;
using Rebound.Cli.Workspaces;
using Rebound.Files;
using Rebound.Monitoring;
using Rebound.Queries;

namespace Rebound.Cli.Commands;

internal sealed class DeployCommand : ReboundCommand
{
    private readonly TargetOptions target;
    private readonly WriteOptions write;

    public DeployCommand()
        : base(
            "deploy",
            "Restore what is sealed now, run the command after --, and record how it went.",
            "rebound deploy --to /srv/shop -- systemctl restart shop",
            "rebound deploy --to out -- sh -c 'kubectl set image deploy/web web=\"$REBOUND_REF_WEB\"'")
    {
        target = new TargetOptions(this, required: true);
        write = new WriteOptions(this);
    }

    public override bool TakesProgram => true;

    public override void Run(Session session)
    {
        var (deployer, folder, output) = (new Deployer(session), target.Folder(session), session.Output);
        ScopeStatus status;
        DeployRequest request;
        void Print(Receipt receipt) => output.Json(receipt with { Objects = status.Objects }, WireJson.Default.Receipt);

        // The target is let go before the command runs, since that may itself roll back into it.
        using (var opened = write.IsDryRun(session) ? null : target.Open(session))
        {
            status = session.Heads();
            request = (DeployRequest)write.Complete(session, deployer.Hoped(status.Release!.Value));
            var plan = Admit(session, request);
            if (plan.Repeated)
            {
                Print(plan);
                output.Line($"Release {plan.Release} was deployed before, under this key. The command was not run again.");
                return;
            }

            if (opened is null)
            {
                session.Files(new Work()).Rehearse(status);
                Print(plan);
                output.Line(
                    "Dry run, so nothing was changed: "
                    + $"would restore release {status.Release} to {folder} and run {request.Program}.");
                return;
            }

            target.Restore(session, opened, status);
        }

        deployer.Deploy(status, folder, request, Print);
    }

    // The monitor must allow a deployment before its command runs, not only when the outcome is recorded.
    private static Receipt Admit(Session session, DeployRequest request)
    {
        request.Validate();
        try
        {
            return session.Monitor.Submit(request with { DryRun = true });
        }
        catch (ReboundException error) when (error.Kind == FailureKind.Refused && !request.DryRun)
        {
            // Only now does the question take a turn among the writers, so that the log gets its refusal.
            session.Monitor.Submit(request with { DryRun = true, Starting = true, IdempotencyKey = null });
            throw;
        }
    }
}
