using Rebound.Audit;
using Rebound.Monitoring;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Policy.Approvals;

/// <summary>An answer to a request that waits. Its scope is that request's.</summary>
internal abstract record VoteRequest(string Id) : Request
{
    public override string? Subject() => $"request {Id}";

    public override void Validate()
    {
        base.Validate();
        Require(Petition.ParseId(Id) == Id, "The ID of a request is in lower case.");
    }

    public sealed override void Apply(Transaction transaction)
    {
        var petitions = new Petitions(transaction.State, Scope);
        var petition = petitions.Get(Id).At(transaction.Time);
        var policy = new Policies(transaction.State).InForce()!;
        if (!petition.IsLive())
        {
            throw Closed(petition);
        }

        var tally = new Tally(policy, transaction, petition);
        var rule = tally.Rules.Find(rule => rule.Approvals!.From.Includes(transaction.Actor));
        transaction.Result = transaction.Result with { Decision = new Decision(policy.Digest, rule?.Name, Request: Id) };
        if (Cast(new Vote(transaction.Actor, transaction.Number, transaction.Time, Reason), petition, policy, transaction) is { } changed)
        {
            // The sequence stays, so that the requester's --expect still holds.
            petitions.Save(changed);
            transaction.Result = transaction.Result with { Status = Status.Completed };
        }
    }

    /// <summary>Why nothing more can come of a petition.</summary>
    public static ReboundException Closed(Petition petition) => Fail.Refused(
        $"request-{petition.State.Word()}",
        $"Request {petition.Id} " + petition.State switch
        {
            PetitionState.Expired => "has expired. Its requester can make it again.",
            PetitionState.Stale =>
                $"is out of date: {(petition.Scope is null ? "the policy" : "the scope")} has changed since. "
                + "Its requester can make it again.",
            PetitionState.Used => "has been carried out.",
            _ => $"was {petition.State.Word()} by {People.Describe(petition.Rejection!.Actor)}.",
        });

    /// <summary>The petition after the vote, or null if it changes nothing.</summary>
    protected abstract Petition? Cast(Vote vote, Petition petition, Rulebook policy, Transaction transaction);

    protected void RequireAsked(Tally tally, Actor actor)
    {
        if (!tally.IsAsked(actor))
        {
            var asked = tally.Rules.Count == 0
                ? "nobody's approval any more"
                : string.Join(" and ", tally.Rules.Select(rule => rule.Approvals));
            throw Fail.Refused("denied", $"{actor} cannot {Operation()} request {Id}, which needs {asked}.");
        }
    }
}

internal sealed record ApproveRequest(string Id) : VoteRequest(Id)
{
    public override string Operation() => "approve";

    protected override Petition? Cast(Vote vote, Petition petition, Rulebook policy, Transaction transaction)
    {
        var (people, actor, before) = (policy.People, vote.Actor, new Tally(policy, transaction, petition));
        if (people.AreSame(actor, petition.Requester))
        {
            throw Fail.Refused(
                "own-request",
                $"Request {Id} is your own, made as {People.Describe(petition.Requester)}. Someone else must approve it.");
        }

        RequireAsked(before, actor);
        if (!people.IsPerson(actor))
        {
            throw Fail.Refused(
                "not-a-person",
                $"The token of {actor} does not say who is behind it, so it cannot count as a second person. "
                + "Approve with a token of your own, or list it under 'people'.");
        }

        var after = new Tally(policy, transaction, petition with { Approvals = [.. petition.Approvals, vote] });
        if (after.Count > before.Count)
        {
            return after.Result();
        }

        var earlier = before.Approvers.FirstOrDefault(other => people.AreSame(other, actor)) ?? petition.Requester;
        return earlier.ToString() == actor.ToString()
            ? null
            : throw Fail.Refused(
                "already-approved",
                $"You have approved request {Id} already, as {People.Describe(earlier)}. One person counts once.");
    }
}

/// <summary>One approver's no ends a request. Its requester's takes it back.</summary>
internal sealed record RejectRequest(string Id) : VoteRequest(Id)
{
    public override string Operation() => "reject";

    protected override Petition? Cast(Vote vote, Petition petition, Rulebook policy, Transaction transaction)
    {
        var isOwn = policy.People.AreSame(vote.Actor, petition.Requester);
        if (!isOwn)
        {
            RequireAsked(new Tally(policy, transaction, petition), vote.Actor);
        }

        return petition with { State = isOwn ? PetitionState.Withdrawn : PetitionState.Rejected, Rejection = vote };
    }
}
