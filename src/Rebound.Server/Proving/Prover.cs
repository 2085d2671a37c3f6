using Rebound.Client.Protocol;
using Rebound.Evidence;
using Rebound.Monitoring;
using Rebound.Policy;
using Rebound.Queries;
using Rebound.Sealing;

namespace Rebound.Server.Proving;

/// <summary>Makes the proofs that a client checks, each from one committed state.</summary>
internal sealed class Prover(ReferenceMonitor monitor)
{
    private readonly Lock turn = new();
    private (long Counter, Lazy<string> Note)? shared;

    /// <summary>For a query that the policy lets the caller ask.</summary>
    public Proof Prove(Actor actor, Query query, Challenge challenge) => monitor.OpenSettled(accepted =>
    {
        query.Validate();
        Gate.AuthoriseRead(monitor.StateOf(accepted), actor, query, monitor.Parts.Clock.GetUtcNow());
        return Record(accepted, query.Touch, challenge);
    });

    /// <summary>For the outcome of a caller's own request, which it gets whether or not it may read.</summary>
    public Proof Vouch(Challenge challenge, Action<State>? read = null) =>
        monitor.OpenSettled(accepted => Record(accepted, read, challenge));

    public Proven<string> Checkpoint(Challenge challenge) => monitor.OpenSettled(accepted => new Proven<string>(
        Sign(new Checkpoint(monitor.Parts.Origin, accepted.Seal.Roots.LogSize, accepted.Seal.Roots.Log).Text()),
        Record(accepted, read: null, challenge)));

    private Proof Record(Accepted accepted, Action<State>? read, Challenge challenge) =>
        monitor.Prove(
            accepted,
            read,
            challenge.Since.Select(mark => mark.Size),
            state => challenge.Nonce is null ? Shared(state) : Sign(state, challenge.Nonce));

    /// <summary>
    /// A TPM signs no faster than it counts, so all who need no nonce share one signature for each commit.
    /// </summary>
    private string Shared(State state)
    {
        Lazy<string> note;
        lock (turn)
        {
            note = shared?.Counter == state.Counter ? shared.Value.Note : new Lazy<string>(() => Sign(state, nonce: null));
            shared = shared?.Counter > state.Counter ? shared : (state.Counter, note);
        }

        try
        {
            return note.Value;
        }
        catch
        {
            lock (turn)
            {
                shared = null;
            }

            throw;
        }
    }

    private string Sign(State state, string? nonce) =>
        Sign(
            new Statement(
                monitor.Parts.Origin,
                state.Roots,
                state.Anchor,
                state.Counter,
                monitor.Parts.Clock.GetUtcNow(),
                nonce).Text());

    private string Sign(string text) =>
        SignedNote.Sign(text, monitor.Parts.Origin, monitor.Parts.Key, monitor.Parts.Signer);
}
