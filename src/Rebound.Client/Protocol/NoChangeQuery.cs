using Rebound.Audit;
using Rebound.Catalog.Operations;
using Rebound.Content;
using Rebound.Monitoring;
using Rebound.Queries;

namespace Rebound.Client.Protocol;

/// <summary>Plans a request on a state, and gives its receipt if there is nothing to do. Otherwise it gives null.</summary>
internal sealed record NoChangeQuery(Request Request, IContent Content) : Query<Receipt?>
{
    /// <summary>
    /// Whether the plan rests on the scope alone. Others read the policy or the clock, which a proof does not show.
    /// </summary>
    public static bool Suits(Request request) => !request.DryRun && request switch
    {
        PruneRequest prune => !prune.Revoke && !prune.IsRetention(),
        _ => request is SealRequest or SnapshotRequest or RollbackRequest,
    };

    public override Receipt? Run(State state)
    {
        var intent = new Intent(state.Transactions + 1, default, state.Roots.Root(), Actor.Local(), Request);
        var transaction = new Transaction(state, intent, Content);
        try
        {
            Retries.CheckExpectation(transaction);
            Request.Apply(transaction);
            return state.Maps.Writes.Count > 0 || transaction.Result.Status != Status.Unchanged
                ? null
                : Receipt.Of(state, Request, transaction.Result, []) with { Counter = state.Counter, Root = intent.PriorRoot };
        }
        catch (ReboundException error) when (error.Kind is FailureKind.BadInput or FailureKind.Refused)
        {
            return null;
        }
        finally
        {
            transaction.Discard();
        }
    }
}
