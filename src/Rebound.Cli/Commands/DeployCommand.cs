using Rebound.Catalog.Operations;
using Rebound.Cli.Frame;
using Rebound.Cli.Workspaces;
using Rebound.Files;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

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
        var status = session.Files(new Work()).Rehearse();
        var request = (DeployRequest)write.Complete(session, deployer.Hoped(status.Release!.Value));
        var plan = Admit(session, request);
        if (plan.Repeated || request.DryRun)
        {
            output.Json(plan with { Objects = status.Objects }, WireJson.Default.Receipt);
            output.Line(plan.Repeated
                ? $"Release {plan.Release} was deployed before, under this key. The command was not run again."
                : $"Dry run, so nothing was changed: would restore release {status.Release} to {folder} and run {request.Program}.");
            return;
        }

        using (var opened = target.Open(session))
        {
            status = Unmoved(status, target.Restore(session, opened, []));
        }

        deployer.Deploy(status, folder, request, receipt => output.Json(receipt with { Objects = status.Objects }, WireJson.Default.Receipt));
    }

    // The monitor must allow a deployment before its command runs, not only when the outcome is recorded.
    private static Receipt Admit(Session session, DeployRequest request)
    {
        request.Validate();
        return session.Monitor.Submit(request with { DryRun = true });
    }

    private static ScopeStatus Unmoved(ScopeStatus admitted, ScopeStatus restored) => restored.Release == admitted.Release
        ? restored
        : throw Fail.Refused(
            "conflict",
            $"Release {restored.Release} was sealed while release {admitted.Release} was about to be deployed. The command was not run. Deploy again.");
}
