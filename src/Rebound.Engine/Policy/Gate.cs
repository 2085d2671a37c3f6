using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Policy;

/// <summary>Who may do what. Without a policy, that is everything for whoever runs the monitor and nothing for the rest.</summary>
internal static class Gate
{
    public static void AuthoriseRead(State state, Actor actor, Query query, DateTimeOffset now) => RequireOwner(actor);

    public static void AuthoriseAudit(State state, Actor actor, DateTimeOffset now) => RequireOwner(actor);

    public static void AuthoriseUpload(State state, Actor actor, Scope scope) => RequireOwner(actor);

    public static void AuthoriseDownload(State state, Actor actor, Scope scope) => RequireOwner(actor);

    /// <summary>Whether a refusal goes into the log.</summary>
    public static bool LogsRefusal(Transaction transaction) => transaction.Actor.Kind != ActorKind.Oidc;

    /// <summary>Before the plan, and before a repeated request gets its first answer: may this caller ask at all?</summary>
    public static void Admit(Transaction transaction) => RequireOwner(transaction.Actor);

    /// <summary>After the plan: may these effects take place now? To wait for approval, discard them and set a pending result.</summary>
    public static void Judge(Transaction transaction)
    {
        if (transaction.Request.BreakGlass)
        {
            throw Fail.Refused("denied", "There is no policy, so there is no glass to break.");
        }
    }

    /// <summary>The tags and versions that retention must leave, because the policy or a pending approval needs them.</summary>
    public static (IReadOnlySet<Tag> Tags, IReadOnlySet<VersionRef> Versions) Held(Transaction transaction) =>
        (new HashSet<Tag>(), new HashSet<VersionRef>());

    private static void RequireOwner(Actor actor)
    {
        if (actor.Kind is ActorKind.Token or ActorKind.Oidc)
        {
            throw Fail.Refused("denied", $"{actor} may do nothing until the administrator applies a policy.");
        }
    }
}
