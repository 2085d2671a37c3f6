using System.Text.Json;
using System.Text.Json.Serialization;
using Rebound.Merkle;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Recovery;
using Rebound.Values;

namespace Rebound.Evidence;

/// <summary>A claim and its proof, as one JSON file.</summary>
/// <param name="Format">Always <see cref="CurrentFormat"/>.</param>
/// <param name="Claim">Says what to check. It needs no signature: a verifier works the answer out from the proof.</param>
/// <param name="Proof">The signed state, cut down to what the claim reads.</param>
/// <param name="Earlier">For consistency, the earlier checkpoint.</param>
/// <param name="Consistency">For consistency, the RFC 6962 proof.</param>
internal sealed record ProofFile(
    string Format,
    Query Claim,
    Proof Proof,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Earlier = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyList<Hash>? Consistency = null)
{
    public const string CurrentFormat = "rebound-proof/v1";

    /// <summary>The proof of a claim. If the claim is not so, its own failure says why.</summary>
    public static string Of(IMonitor monitor, Claim claim, string? nonce)
    {
        var proof = monitor.Prove(claim, nonce);
        claim.Run(proof.Open(monitor.Key).State);
        return new ProofFile(CurrentFormat, claim, proof).Text();
    }

    public static string OfEntry(IMonitor monitor, long index, string? nonce)
    {
        var query = new InclusionQuery(index);
        var proof = monitor.Prove(query, nonce);
        var (leaf, path) = query.Run(proof.Open(monitor.Key).State);
        return new TlogProof(leaf, index, path, proof.Statement).Text();
    }

    public static string OfConsistency(IMonitor monitor, Scope scope, string earlierNote, string? nonce)
    {
        var query = new ConsistencyQuery(RequireExtension(monitor, scope, earlierNote).Size) { Scope = scope };
        var proof = monitor.Prove(query, nonce);
        return new ProofFile(CurrentFormat, query, proof, earlierNote, query.Run(proof.Open(monitor.Key).State).Path).Text();
    }

    /// <summary>Checks that a store's log begins with that of a checkpoint, which its present or an earlier key signed.</summary>
    public static Checkpoint RequireExtension(IMonitor monitor, Scope scope, string earlierNote)
    {
        var earlier = Checkpoint.Open(earlierNote, [monitor.Key, .. monitor.Ask(new EarlierKeysQuery { Scope = scope })]);
        earlier.RequireExtendedBy(monitor.Origin, monitor.Ask(new LogRootQuery(earlier.Size) { Scope = scope }));
        return earlier;
    }

    public static ProofFile Parse(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            if (document.RootElement.GetProperty("format").GetString() is var format and not CurrentFormat)
            {
                throw Fail.Integrity(
                    "unknown-format",
                    $"The proof has the format '{format}', and this Rebound reads {CurrentFormat}. Upgrade Rebound.");
            }

            return document.Deserialize(WireJson.Default.ProofFile) is { Claim: not null, Proof: not null } file
                ? file
                : throw new JsonException();
        }
        catch (Exception error)
            when (error is JsonException or NotSupportedException or InvalidOperationException or KeyNotFoundException or ArgumentException)
        {
            throw Fail.Integrity("bad-proof", "The file is not a whole Rebound proof: it is malformed or cut short.", error);
        }
    }

    private string Text() => JsonSerializer.Serialize(this, WireJson.Default.ProofFile) + '\n';
}
