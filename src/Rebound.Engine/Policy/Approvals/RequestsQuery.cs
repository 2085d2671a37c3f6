using Rebound.Audit;
using Rebound.Monitoring;
using Rebound.Queries;

namespace Rebound.Policy.Approvals;

/// <summary>The recent requests of a scope that have not been used, or without a scope those about the store as a whole.</summary>
internal sealed record RequestsQuery : Query<IReadOnlyList<Petition>>
{
    public override IReadOnlyList<Petition> Run(State state) => new Petitions(state, Scope).Open();
}

/// <param name="Request">How it stands.</param>
/// <param name="Asked">The request as it was made.</param>
internal sealed record PetitionDetail(Petition Request, Request Asked);

/// <summary>One request, however old.</summary>
internal sealed record RequestQuery(string Id) : Query<PetitionDetail>
{
    public override PetitionDetail Run(State state)
    {
        var petition = new Petitions(state, Scope).Get(Petition.ParseId(Id));
        return new PetitionDetail(petition, LogRecord.Read(state.Log, [petition.Transaction]).Single().Intent.Request);
    }
}
