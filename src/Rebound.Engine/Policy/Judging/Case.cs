using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Monitoring;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Policy.Judging;

/// <summary>All that a policy looks at. A question put to <c>policy explain</c> may lack the state, or the plan.</summary>
/// <param name="Actor">Who asks.</param>
/// <param name="Scope">Null for the store as a whole.</param>
/// <param name="Time">By the monitor's clock.</param>
/// <param name="Acts">What the request counts as, its own action first.</param>
internal sealed record Case(Actor Actor, Scope? Scope, DateTimeOffset Time, IReadOnlyList<Act> Acts)
{
    public string? Reason { get; init; }

    public bool BreakGlass { get; init; }

    public bool IsQuestion { get; init; }

    /// <summary>As the request met it.</summary>
    public State? State { get; init; }

    public Plan? Plan { get; private init; }

    public Target? Target { get; private init; }

    /// <summary>Why the request counts as more than it is.</summary>
    public string? Remark { get; private init; }

    public Shelf Shelf => new(State!, Scope!.Value);

    public static Case Of(Transaction transaction) => new(
        transaction.Actor, transaction.Request.Scope, transaction.Time, ActsOf(transaction.Request))
    {
        Reason = transaction.Request.Reason,
        BreakGlass = transaction.Request.BreakGlass,
        State = transaction.State,
    };

    /// <summary>A request of a kind that is not known here needs the greatest right.</summary>
    public static IReadOnlyList<Act> ActsOf(Request request) => request switch
    {
        SealRequest { Tag: null } => [Act.Seal],
        SealRequest => [Act.Seal, Act.Snapshot],
        SnapshotRequest => [Act.Snapshot],
        DeployRequest => [Act.Deploy],
        RollbackRequest => [Act.Rollback],
        PruneRequest { Revoke: true } => [Act.Revoke, Act.Prune],
        PruneRequest => [Act.Prune],
        _ => [Act.Policy],
    };

    /// <summary>The rules that bind this case. One that lets old content be sealed does not see such a seal as a rollback.</summary>
    public static IEnumerable<Rule> Rules(Rulebook policy, Actor actor, IReadOnlyList<Act> acts, Scope? scope) =>
        policy.Binding(actor, acts, scope)
            .Where(rule => acts[0] != Act.Seal
                || rule.OldContentIsRollback
                || acts.Any(act => act != Act.Rollback && rule.Actions.Contains(act)));

    /// <summary>Adds a plan, and the actions that its effects amount to.</summary>
    public Case With(Plan plan, Rulebook policy)
    {
        var planned = this with { Plan = plan };
        switch (plan.Request)
        {
            case RollbackRequest:
                return planned with { Target = Target.Of(plan, Shelf) };
            case SealRequest when policy.Binding(Actor, [Act.Rollback], Scope).Any(rule => rule.OldContentIsRollback)
                && Target.Of(plan, Shelf) is { } past:
                return planned with
                {
                    Acts = [.. Acts, Act.Rollback],
                    Target = past,
                    Remark = $"This seal brings back {past.Text}, so it counts as a rollback.",
                };
            case DeployRequest report when RewritesThePast(report):
                return planned with
                {
                    Acts = [.. Acts, Act.Prune],
                    Remark =
                        $"Release {report.Release} is over, "
                        + "and changing its outcome steers --previous and retention, so this counts as a prune.",
                };
            default:
                return planned;
        }
    }

    /// <summary>A deployment may end after the next release was sealed. Any other late report is no news of a deployment.</summary>
    private bool RewritesThePast(DeployRequest report)
    {
        var releases = Shelf.Releases;
        var (current, release) = (releases.Current()!, releases.OriginalOf(report.Release));
        var changesStanding = report.Succeeded == (release.Deployment == Deployment.Failed);
        var isLate = release.Deployment == Deployment.None && release.LastLive == current.Number - 1;
        return changesStanding && release.Number != current.Original && !isLate;
    }
}
