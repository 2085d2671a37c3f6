using System.Collections.Concurrent;
using System.Text.Json.Serialization.Metadata;
using Rebound.Audit;
using Rebound.Catalog.Operations;
using Rebound.Client.Protocol;
using Rebound.Client.Transport;
using Rebound.Configuration;
using Rebound.Content;
using Rebound.Evidence;
using Rebound.Files;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Client;

/// <summary>A monitor behind a server. It takes no answer on trust: each is worked out again from a signed proof.</summary>
/// <param name="connection">Owned by this monitor.</param>
/// <param name="key">Pinned.</param>
/// <param name="origin">Pinned, or null to take the one that the key first signs.</param>
/// <param name="home">Where the checkpoints seen are kept.</param>
internal sealed class RemoteMonitor(Connection connection, PublicKey key, string? origin, Home home) : IMonitor
{
    private const int MostUploads = 3;

    private readonly CheckpointMemory memory = new(home, key);
    private readonly ConcurrentDictionary<Scope, RemoteContent> contents = new();

    public string Origin => origin ??= Evidence.Checkpoint.Open(Checkpoint(), key).Origin;

    public PublicKey Key => key;

    public T Ask<T>(Query<T> query) => query.Run(Fetch(query).State);

    public Proof Prove(Query query, string? nonce = null)
    {
        var (proof, state) = Fetch(query, nonce);
        try
        {
            query.Touch(state);
        }
        catch (ReboundException error) when (error.IsAnswer)
        {
            // The proof is whole, and what it proves is this failure.
        }

        return proof;
    }

    public Receipt Submit(Request request)
    {
        request.Validate();
        request = request with { RetryKey = request.RetryKey ?? Challenge.Random() };
        for (var uploads = 1; ; uploads++)
        {
            try
            {
                return Send(request);
            }
            catch (ReboundException error) when (error.Code is "content-not-stored" or "missing-content"
                && uploads < MostUploads && request is SealRequest)
            {
                // A server that has restarted, or another one of the store's, does not know that this caller has the bytes.
                if (!ContentOf(request.Scope!.Value).SendAgain())
                {
                    throw;
                }
            }
            catch (ReboundException error) when (error.Code is LogMark.WentBackwards or LogMark.Forked)
            {
                // The server owns up to it, and has done nothing. A signed answer shows it too, and says what to do.
                Checkpoint();
                throw;
            }
        }
    }

    public IContent Content(Scope scope) => ContentOf(scope);

    public string Checkpoint()
    {
        var (examination, (note, proof)) = Examine(
            new Call(HttpMethod.Get, "v1/checkpoint"), ProtocolJson.Default.ProvenString);
        var (statement, _) = examination.Accept(proof, examination.Challenge.Nonce);
        return SignedNote.Open(note, key) == statement.Checkpoint.Text() ? note : throw Examination.NotFresh();
    }

    public AuditReport Audit(Work work)
    {
        work.Begin("Auditing on the server", 0);
        var (examination, (report, proof)) = Examine(
            new Call(HttpMethod.Post, "v1/audits") { IsSlow = true }, ProtocolJson.Default.ProvenAuditReport);
        examination.Accept(proof, examination.Challenge.VouchFor(report));
        return report;
    }

    public void Dispose() => connection.Dispose();

    /// <summary>
    /// The receipt of the transaction that the server names, if the log shows that it answers this request.
    /// </summary>
    private static Receipt Logged(Request request, Receipt claimed, Proof proof, Examination examination)
    {
        var query = new ReceiptQuery(claimed.Transaction!.Value) { Scope = request.Scope };
        var isOwn = false;
        var (_, state) = examination.Accept(proof, (statement, proven) =>
        {
            var logged = Summary.Find(proven, query.Scope, query.Transaction) is null
                ? null
                : query.Record(proven).Intent.Request;

            // The retry key is as fresh as a nonce, which lets all the requests of one commit share one signature.
            isOwn = logged is not null && StoredJson.Encode(logged).AsSpan().SequenceEqual(StoredJson.Encode(request));
            return isOwn || (statement.Nonce == examination.Challenge.Nonce && request.IdempotencyKey is not null
                && logged?.IdempotencyKey == request.IdempotencyKey && logged.RetryKey != request.RetryKey
                && logged.Fingerprint() == request.Fingerprint());
        });
        return query.Run(state) with { Repeated = !isOwn, DryRun = request.DryRun, Reclaimed = claimed.Reclaimed };
    }

    private Receipt Send(Request request)
    {
        var call = new Call(HttpMethod.Post, "v1/operations", Body.Json(request, WireJson.Default.Request))
        {
            Writes = !request.DryRun,
            IsSlow = request is RollbackRequest { RequireContent: true }
                || (request is PruneRequest prune && prune.IsRetention()),
        };
        var (examination, (claimed, proof)) = Examine(call, ProtocolJson.Default.ProvenReceipt);
        if (claimed.Transaction is not null)
        {
            return Logged(request, claimed, proof, examination);
        }

        var (_, state) = examination.Accept(proof, examination.Challenge.VouchFor(request, claimed));
        if (!NoChangeQuery.Suits(request))
        {
            return claimed;
        }

        return new NoChangeQuery(request, ContentOf(request.Scope!.Value)).Run(state) is { } shown
            ? shown with { Decision = claimed.Decision }
            : throw Fail.Integrity(
                "bad-answer", "The server says that there was nothing to do, and its own state shows otherwise.");
    }

    private (Proof Proof, State State) Fetch(Query query, string? nonce = null)
    {
        query.Validate();
        var call = new Call(HttpMethod.Post, "v1/proofs", Body.Json(query, WireJson.Default.Query));
        var (examination, proof) = Examine(call, ProtocolJson.Default.Proof, nonce);
        var (statement, state) = examination.Accept(proof, examination.Challenge.Nonce);
        origin ??= statement.Origin;
        return (proof, state);
    }

    private (Examination Examination, T Answer) Examine<T>(Call call, JsonTypeInfo<T> type, string? nonce = null)
    {
        var examination = new Examination(key, origin, memory, nonce);
        call = call with { Path = $"{call.Path}?{examination.Challenge.ToQuery()}" };
        return (examination, connection.Send(call, reply => reply.Json(type)));
    }

    private RemoteContent ContentOf(Scope scope) => contents.GetOrAdd(scope, _ => new RemoteContent(connection, scope));
}
