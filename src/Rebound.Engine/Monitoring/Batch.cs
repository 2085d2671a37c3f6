using Rebound.Audit;
using Rebound.Content;
using Rebound.Merkle;
using Rebound.Policy;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Monitoring;

/// <summary>What became of a request. It counts only once its batch is committed.</summary>
/// <param name="Receipt">Of a request that was carried out, or had nothing to do.</param>
/// <param name="Failure">Of one that was refused, must wait, or failed.</param>
/// <param name="First">The transaction that answered a repeated one.</param>
internal sealed record Answer(Receipt? Receipt = null, Exception? Failure = null, long? First = null);

/// <summary>The transactions under one seal. Each is authorised, read under the root, planned and logged, in turn.</summary>
internal sealed class Batch(State state, IContent content, TimeProvider clock)
{
    private readonly LogFrontier log = state.Log.FrontierAt(state.Log.Size);
    private readonly List<LogRow> rows = [];
    private Digest root = state.Roots.Root();

    /// <summary>A request that fails leaves the batch as it was, but for the record of a refusal.</summary>
    public Answer Add(Actor actor, Request request, IContent? visible = null)
    {
        var time = DateTimeOffset.FromUnixTimeMilliseconds(clock.GetUtcNow().ToUnixTimeMilliseconds());
        var transaction = new Transaction(state, new Intent((log.Size / 2) + 1, time, root, actor, request), visible ?? content);
        try
        {
            return Plan(transaction) is { } first ? new Answer(First: first) : Conclude(transaction);
        }
        catch (Exception error)
        {
            transaction.Discard();
            return new Answer(Failure: error);
        }
    }

    /// <summary>The state to commit, or null if there is nothing to record.</summary>
    public NextState? Finish(PageLayout basis) => rows.Count == 0 ? null : state.Maps.Finish(basis, log, rows);

    private static long? Plan(Transaction transaction)
    {
        try
        {
            Gate.Admit(transaction);
            if (Retries.FirstAnswer(transaction) is { } first)
            {
                transaction.Discard();
                return first;
            }

            Retries.CheckExpectation(transaction);
            transaction.Request.Apply(transaction);
            Retries.CheckOrder(transaction);
            Gate.Judge(transaction);
            if (transaction.Result.Status != Status.Pending)
            {
                Retries.Remember(transaction);
            }
        }
        catch (ReboundException refusal) when (refusal.Kind == FailureKind.Refused)
        {
            transaction.Discard();
            transaction.Result = transaction.Result with { Status = Status.Refused, Error = Problem.Of(refusal) };
        }

        return null;
    }

    private Answer Conclude(Transaction transaction)
    {
        var (request, result) = (transaction.Request, transaction.Result);
        var isLogged = result.Status == Status.Refused
            ? request.MayBeLogged() && Gate.LogsRefusal(transaction)
            : !request.DryRun && (state.Maps.Writes.Count > 0 || result.Status == Status.Completed);

        // Everything that can fail comes before the log is touched.
        var receipt = Receipt.Of(state, request, result, state.Maps.Writes) with
        {
            Counter = rows.Count > 0 || isLogged ? transaction.Counter : state.Counter,
            Transaction = isLogged ? transaction.Number : null,
        };
        if (isLogged)
        {
            Append(transaction);
        }
        else
        {
            transaction.Discard();
        }

        return result.Failure() is { } failure ? new Answer(Failure: failure) : new Answer(receipt with { Root = root });
    }

    private void Append(Transaction transaction)
    {
        // With a mark beside its other keys, a scope never shows a record in another scope's proof of absence.
        foreach (var mark in new[] { Tables.CatalogMark, Tables.RegistryMark }.Select(id => state.Table(id, transaction.Request.Scope)))
        {
            if (mark.Get([]) is null)
            {
                mark.Set([], []);
            }
        }

        Summary.Record(transaction);
        var maps = state.Maps;
        var outcome = new Outcome(
            transaction.Number, transaction.Counter, maps.Catalog.Hash, maps.Registry.Hash, maps.Writes, transaction.Result);
        var leaves = new[] { transaction.Intent.Encode(), outcome.Encode() };
        rows.AddRange(leaves.Select(log.Append));
        root = new StateRoots(outcome.Catalog, outcome.Registry, log.Root, log.Size).Root();
    }
}
