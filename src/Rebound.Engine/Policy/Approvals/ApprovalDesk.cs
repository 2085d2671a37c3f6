using Rebound.Audit;
using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Merkle;
using Rebound.Monitoring;
using Rebound.Policy.Judging;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Policy.Approvals;

/// <summary>Meets a request that needs approval: the first time it opens a petition, and once that is approved it uses it up.</summary>
internal sealed class ApprovalDesk(Rulebook policy, Transaction transaction, Case at)
{
    public const int MostOpen = 100;
    public const int MostOpenEach = 10;

    private readonly Petitions petitions = new(transaction.State, at.Scope);

    /// <summary>Says whether the request may go ahead. If not, the transaction is left pending.</summary>
    /// <param name="rules">Those in force that ask for approvals.</param>
    public bool Clear(IReadOnlyList<Rule> rules)
    {
        var (binding, basis) = (Effects.Binding(at.Plan!), petitions.Basis);
        var listed = petitions.Open().ToLookup(petition => petition.Basis == basis && at.Time < petition.Expires);

        // One subject may be bound by different rules with different claims, and must not borrow the lighter ones.
        var known = listed[true].FirstOrDefault(petition =>
            petition.Binding == binding && IsRequester(petition) && new Tally(policy, transaction, petition).Rules.SequenceEqual(rules));
        if (known?.Rejection is { } rejection)
        {
            transaction.Result = transaction.Result with { Decision = new Decision(policy.Digest, rules[0].Name, Request: known.Id) };
            throw Fail.Refused(
                "rejected",
                $"{People.Describe(rejection.Actor)} rejected request {known.Id}"
                + $"{(rejection.Reason is { } why ? $": {why.TrimEnd('.')}" : "")}.");
        }

        var tally = new Tally(policy, transaction, known ?? Draft(binding, basis, rules));
        var petition = tally.Result();
        if (petition.State == PetitionState.Approved)
        {
            var decision = transaction.Result.Decision! with
            {
                Request = petition.Id,
                Approvers = [.. tally.Approvers.Select(People.Describe)],
            };
            transaction.Result = transaction.Result with { Decision = decision };
            petitions.Save(petition with { State = PetitionState.Used });
            return true;
        }

        if (known is null)
        {
            RequireRoom([.. listed[true].Where(other => other.IsLive())]);
            listed[false].ToList().ForEach(petitions.Unlist);
        }

        // Asking again while nothing has changed writes nothing, and so is not logged.
        if (known is null || !known.Missing.SequenceEqual(petition.Missing))
        {
            petitions.Save(petition);
        }

        Suspend(petition, rules[0], isFiled: known is not null || !transaction.Request.DryRun);
        return false;
    }

    /// <summary>A CI job that is run again has another token, with the same subject.</summary>
    private bool IsRequester(Petition petition) =>
        (petition.Requester.Kind, petition.Requester.Name, petition.Requester.Issuer) == (at.Actor.Kind, at.Actor.Name, at.Actor.Issuer);

    private void RequireRoom(List<Petition> live)
    {
        if (live.Count >= MostOpen || live.Count(IsRequester) >= MostOpenEach)
        {
            throw Fail.Refused(
                "too-many-requests",
                $"A requester can have {MostOpenEach} requests open here, and everybody together {MostOpen}. "
                + "Close some with 'rebound reject ID'.");
        }
    }

    private Petition Draft(Digest binding, long basis, IReadOnlyList<Rule> rules)
    {
        var request = transaction.Request;
        var targets = at.Plan!.Created
            .Where(version => version.Kind == VersionKind.Rollback)
            .Select(version => new VersionRef(version.Name, version.Origin!.Value));
        return new Petition
        {
            Id = Hash.Of(transaction.Intent.Encode()).ToString()[..Petition.IdLength],
            Scope = at.Scope,
            Transaction = transaction.Number,
            Time = at.Time,
            Expires = at.Time + rules.Min(rule => rule.Approvals!.Lifetime),
            Requester = at.Actor,
            Summary = $"{request.Operation()} {request.Subject()}".TrimEnd(),
            Reason = request.Reason,
            Effects = Effects.Shown(at.Plan),
            Actions = at.Acts,
            BreakGlass = at.BreakGlass,
            Missing = [],
            Approvals = [],
            Binding = binding,
            Basis = basis,
            HeldTag = (request as RollbackRequest)?.Tag,
            HeldVersions = request is RollbackRequest ? [.. targets] : null,
        };
    }

    private void Suspend(Petition petition, Rule rule, bool isFiled)
    {
        var whose = string.Join(" and ", petition.Missing);
        var message = isFiled
            ? $"Request {petition.Id} needs the approval of {whose} within {(petition.Expires - at.Time).Show()}; "
                + "then the same command goes through. "
                + $"An approver runs: rebound approve {petition.Arguments()}"
            : $"This would need the approval of {whose}, to: {Printable.Some(petition.Effects.DefaultIfEmpty(petition.Summary))}.";
        var id = isFiled ? petition.Id : null;
        transaction.Result = transaction.Result with
        {
            Status = Status.Pending,
            Decision = new Decision(policy.Digest, rule.Name, Request: id),
            Error = new Problem("awaiting-approval", $"{at.Remark} {message}".TrimStart(), id),
        };
    }
}
