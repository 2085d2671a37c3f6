using Rebound.Audit;
using Rebound.Catalog.Operations;
using Rebound.Monitoring;
using Rebound.Policy.Approvals;
using Rebound.Policy.Conditions;
using Rebound.Policy.Judging;
using Rebound.Policy.Language;
using Rebound.Policy.Tokens;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Policy;

/// <summary>Who may do what. Without a policy, that is everything for whoever runs the monitor and nothing for the rest.</summary>
internal static class Gate
{
    private const string LockoutRule = "lockout";

    public static void AuthoriseRead(State state, Actor actor, Query query, DateTimeOffset now)
    {
        // These show hashes alone, or what the log of every scope shows: the transactions about the store as a whole.
        var isCommon = query is LogRootQuery
            or ({ Scope: null } and (PolicyQuery or TokensQuery or RequestsQuery or RequestQuery or ReceiptQuery));
        var act = query.Scope is null ? Act.Audit : Act.Read;
        RequireActive(state, actor, now);
        Authorise(state, actor, isCommon ? null : act, query.Scope);
    }

    public static void AuthoriseAudit(State state, Actor actor, DateTimeOffset now)
    {
        RequireActive(state, actor, now);
        Authorise(state, actor, Act.Audit, null);
    }

    public static void AuthoriseUpload(State state, Actor actor, Scope scope) => Authorise(state, actor, Act.Seal, scope);

    public static void AuthoriseDownload(State state, Actor actor, Scope scope) => Authorise(state, actor, Act.Read, scope);

    /// <summary>Before the plan, and before a repeated request gets its first answer: may this caller ask at all?</summary>
    public static void Admit(Transaction transaction)
    {
        var (state, actor, request) = (transaction.State, transaction.Actor, transaction.Request);
        RequireActive(state, actor, transaction.Time);

        // No policy can stand in the way of a recovery: it is part of what is recovered.
        if (!request.IsRemote() || new Policies(state).InForce() is not { } policy)
        {
            RequireOwner(actor);
            return;
        }

        transaction.Result = transaction.Result with { Decision = new Decision(policy.Digest, null) };
        if (request is VoteRequest or ExplainRequest)
        {
            Authorise(state, actor, request.Scope is null ? null : Act.Read, request.Scope);
        }
        else if (!IsOwnRevocation(transaction))
        {
            transaction.Result = transaction.Result with { Decision = Grant(policy, transaction) };
        }
    }

    /// <summary>
    /// After the plan: may these effects take place now? To wait for approval, it discards them and sets a pending
    /// result.
    /// </summary>
    public static void Judge(Transaction transaction)
    {
        var (request, admitted) = (transaction.Request, transaction.Result.Decision);
        if (admitted is null && request.BreakGlass)
        {
            throw Fail.Refused("policy-break-glass", "No policy binds this request. Run it without --break-glass.");
        }

        if (admitted is null or { BreakGlass: true }
            || transaction.Result.Status != Status.Completed
            || request is VoteRequest or RevokeTokenRequest)
        {
            return;
        }

        // By its digest, since the plan may have put another policy in force.
        var policy = new Policies(transaction.State).Get(admitted.Policy);
        if (request.BreakGlass || request is DeployRequest || policy.Rules.Any(rule => rule.Touches(request.Scope)))
        {
            Enforce(policy, transaction);
        }
    }

    /// <summary>Whether a refusal goes into the log. A stranger's does not, so strangers never advance the counter.</summary>
    public static bool LogsRefusal(Transaction transaction) => transaction.Actor switch
    {
        { Kind: ActorKind.Local } => true,
        { Kind: ActorKind.Oidc } actor when new Policies(transaction.State).InForce()?.Knows(actor) != true => false,
        _ => RefusalQuota.TryTake(transaction),
    };

    /// <summary>The tags and versions that retention must leave, because a request that may yet go ahead needs them.</summary>
    public static (IReadOnlySet<Tag> Tags, IReadOnlySet<VersionRef> Versions) Held(Transaction transaction)
    {
        var live = new Petitions(transaction.State, transaction.Request.Scope).Open()
            .FindAll(petition => petition.At(transaction.Time).IsLive());
        return (
            live.Select(petition => petition.HeldTag).OfType<Tag>().ToHashSet(),
            live.SelectMany(petition => petition.HeldVersions ?? []).ToHashSet());
    }

    /// <param name="state">Has the policy.</param>
    /// <param name="actor">The caller.</param>
    /// <param name="act">Null for what anyone may do who has some right, and the owners, who may have to end a lockout.</param>
    /// <param name="scope">Of the action.</param>
    private static void Authorise(State state, Actor actor, Act? act, Scope? scope)
    {
        if (new Policies(state).InForce() is not { } policy)
        {
            RequireOwner(actor);
        }
        else if (act is { } needed && policy.Allowing(actor, needed, scope) is null)
        {
            throw Fail.Refused("denied", $"The policy does not allow {actor} to {needed.Phrase(scope)}.");
        }
        else if (act is null && !IsOwner(actor) && !policy.Knows(actor))
        {
            throw Fail.Refused("denied", $"The policy allows {actor} nothing.");
        }
    }

    /// <summary>A token is checked when its request arrives, and a revocation may be ahead of that in the queue.</summary>
    private static void RequireActive(State state, Actor actor, DateTimeOffset now)
    {
        if (new ApiTokens(state).HasEnded(actor, usedIn: long.MaxValue, now))
        {
            throw Fail.Refused("denied", $"The token '{actor.Name}' has expired or was revoked.");
        }
    }

    private static bool IsOwner(Actor actor) => actor.Kind is ActorKind.Local or ActorKind.Admin or ActorKind.Server;

    private static void RequireOwner(Actor actor)
    {
        if (!IsOwner(actor))
        {
            throw Fail.Refused("denied", $"{actor} may do nothing until the administrator applies a policy.");
        }
    }

    private static bool IsOwnRevocation(Transaction transaction) =>
        transaction is { Request: RevokeTokenRequest request, Actor: { Kind: ActorKind.Token } actor } && actor.Name == request.Name;

    private static Decision Grant(Rulebook policy, Transaction transaction)
    {
        var at = Case.Of(transaction);
        var findings = Judgement.Grants(policy, at).ToList();
        var refusal = Judgement.Refusal(findings);
        if (at is { Acts: [Act.Policy], Actor.Kind: ActorKind.Local or ActorKind.Admin } && new Lockout(policy, transaction).IsTotal())
        {
            return at.BreakGlass && !string.IsNullOrWhiteSpace(at.Reason)
                ? new Decision(policy.Digest, LockoutRule, BreakGlass: true)
                : throw Fail.Refused(
                    "lockout",
                    "The tokens that could change the policy have expired. Run this again with --break-glass and -m.");
        }

        return refusal is null ? new Decision(policy.Digest, findings[0].Rule) : throw refusal;
    }

    private static void Enforce(Rulebook policy, Transaction transaction)
    {
        var plan = Plan.TakeFrom(transaction);
        var at = Case.Of(transaction).With(plan, policy);
        var judgement = Judgement.Of(policy, at);
        var refusal = Judgement.Refusal(judgement.Findings, at.Remark);

        // A deployment is judged in the dry run before its command starts. What came of it is a fact, even if a window has closed.
        if (refusal is not null && at is { Acts: [Act.Deploy], Plan.Request.DryRun: false })
        {
            plan.PutBack(transaction);
            return;
        }

        transaction.Result = transaction.Result with { Decision = judgement.Decide(policy) };
        if (refusal is not null)
        {
            throw refusal;
        }

        if (judgement.InForce.Where(rule => rule.Approvals is not null).ToList() is [_, ..] asking
            && !new ApprovalDesk(policy, transaction, at).Clear(asking))
        {
            return;
        }

        plan.PutBack(transaction);
        Rate.Count(
            transaction,
            at.Acts.Where(act => judgement.Binding.Any(rule => rule.Actions.Contains(act) && rule.Conditions.OfType<Rate>().Any())));
    }
}
