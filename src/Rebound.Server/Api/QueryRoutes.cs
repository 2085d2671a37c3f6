using Microsoft.AspNetCore.Mvc;
using Rebound.Audit;
using Rebound.Client.Protocol;
using Rebound.Evidence;
using Rebound.Files;
using Rebound.Policy;
using Rebound.Policy.Approvals;
using Rebound.Policy.Tokens;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Server.Api;

/// <summary>The routes that read.</summary>
internal static class QueryRoutes
{
    public static void MapQueries(this IEndpointRouteBuilder app)
    {
        var routes = app.MapGroup("/v1").WithTags("Queries");
        routes.MapGet("/scopes", ([AsParameters] Asker asker) => asker.Ask(new ScopesQuery()))
            .Named("listScopes", "The scopes that have had a change.");
        routes.MapGet("/status", ([AsParameters] Asker asker, string scope, [FromQuery(Name = "object")] string[]? objects) =>
                asker.Ask(new StatusQuery([.. (objects ?? []).Select(ObjectName.Parse)]), scope))
            .Named("getStatus", "What is live in a scope.");
        routes.MapGet("/removed", ([AsParameters] Asker asker, string scope) => asker.Ask(new RemovedQuery(), scope))
            .Named("listRemoved", "The objects that a scope had and has no more.");
        routes.MapGet("/snapshots", ([AsParameters] Asker asker, string scope, [AsParameters] Paging page) =>
                asker.List(new SnapshotsQuery(), scope, page))
            .Named("listSnapshots", "A scope's snapshots, oldest first.");
        routes.MapGet("/snapshot", ([AsParameters] Asker asker, string scope, string tag) =>
                asker.Ask(new SnapshotQuery(Tag.Parse(tag)), scope))
            .Named("getSnapshot", "One snapshot with its members.");
        routes.MapGet("/lineage", ([AsParameters] Asker asker, string scope, string @object, [AsParameters] Paging page) =>
                asker.List(new LineageQuery(ObjectName.Parse(@object)), scope, page))
            .Named("getLineage", "Every version of an object, oldest first.");
        routes.MapGet("/log", ([AsParameters] Asker asker, string? scope, [AsParameters] Paging page) =>
                asker.List(new LogQuery(), scope, page))
            .Named("listLog", "The transactions of a scope, or of the whole store, newest first.");
        routes.MapGet("/leaves", ([AsParameters] Asker asker, [AsParameters] Paging page) =>
                asker.List(new LeavesQuery(), null, page))
            .Named("listLeaves", "The audit log's leaves as they are hashed, oldest first.");
        routes.MapGet("/receipts/{transaction}", ([AsParameters] Asker asker, long transaction, string? scope) =>
                asker.Ask(new ReceiptQuery(transaction), scope))
            .Named("getReceipt", "The answer that a transaction gave.");
        routes.MapGet("/policy", ([AsParameters] Asker asker) => asker.Ask(new PolicyQuery()))
            .Named("getPolicy", "The policy in force.");
        routes.MapGet("/tokens", ([AsParameters] Asker asker) => asker.Ask(new TokensQuery()))
            .Named("listTokens", "The API tokens, without their secrets.");
        routes.MapGet("/requests", ([AsParameters] Asker asker, string? scope) => asker.Ask(new RequestsQuery(), scope))
            .Named("listRequests", "The recent requests for approval in a scope, or about the whole store.");
        routes.MapGet("/requests/{id}", ([AsParameters] Asker asker, string id, string? scope) =>
                asker.Ask(new RequestQuery(id), scope))
            .Named("getRequest", "One request for approval, with what was asked.");

        routes.MapGet("/checkpoint", Checkpoint).Produces<string>(contentType: "text/plain")
            .Named("getCheckpoint", "The signed C2SP checkpoint of the audit log.");
        routes.MapPost("/proofs", Prove).Accepts<Query>("application/json")
            .Named("prove", "The proof for any query, from which the caller works out the answer.");
        routes.MapPost("/audits", Audit).Produces<AuditReport>()
            .Named("audit", "Replays the whole log and reads all stored content.");
    }

    private static IResult Checkpoint([AsParameters] Asker asker)
    {
        asker.Caller.RequireSomeRight(asker.Monitor);
        return asker.IsWanted()
            ? Results.Ok(asker.Prover.Checkpoint(asker.ToChallenge()))
            : Results.Text(asker.Session().Checkpoint());
    }

    private static async Task<Proof> Prove([AsParameters] Asker asker, HttpRequest request) =>
        asker.Prover.Prove(asker.Caller.Actor, await request.ReadEitherAsync<Query>("query"), asker.ToChallenge());

    private static async Task<IResult> Audit([AsParameters] Asker asker, CancellationToken cancellation)
    {
        var challenge = asker.ToChallenge();
        var report = await OwnThread.Run(() => asker.Session().Audit(new Work(cancellation)));
        return asker.IsWanted()
            ? Results.Ok(
                new Proven<AuditReport>(
                    report, asker.Prover.Vouch(challenge with { Nonce = challenge.VouchFor(report) })))
            : Results.Ok(report);
    }
}
