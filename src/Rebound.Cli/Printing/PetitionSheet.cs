using Rebound.Policy.Approvals;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Cli.Printing;

/// <summary>Prints a request that needs approval, with all that an approver should look at.</summary>
internal static class PetitionSheet
{
    public static Cell Needs(Petition petition) => petition.State switch
    {
        PetitionState.Waiting => new Cell(string.Join(" and ", petition.Missing), Tone.Notable),
        PetitionState.Approved => new Cell("nothing: the requester can run it again", Tone.Good),
        _ => "",
    };

    public static void Print(this Output output, Petition petition)
    {
        static Cell Of(Vote vote) =>
            $"{People.Describe(vote.Actor)}, {Cell.Of(vote.Time).Text}{(vote.Reason is null ? "" : $": {vote.Reason}")}";
        var changesPolicy = petition.Summary.StartsWith("policy ", StringComparison.Ordinal);
        List<(string Label, Cell Value)> rows =
        [
            ("Request", new Cell($"{petition.Id}: {petition.Summary}", Tone.Strong)),
            ("Scope", petition.Scope?.Text),
            ("By", $"{People.Describe(petition.Requester)}, {Cell.Of(petition.Time).Text}"),
            ("Reason", petition.Reason),
            .. petition.Effects.Select((effect, index) => (index == 0 ? "Effects" : "", (Cell)effect)),
            ("Text", changesPolicy ? $"rebound policy show --request {petition.Id}" : null),
            .. petition.Approvals.Select(vote => ("Approved", Of(vote))),
            ("Closed by", petition.Rejection is { } rejection ? Of(rejection) : ""),
            ("State", petition.State.Word()),
            ("Needs", Needs(petition)),
            ("Expires", petition.IsLive() ? Cell.Of(petition.Expires) : ""),
        ];
        output.Table([], rows.Where(row => row.Value.Text.Length > 0).Select(row => new[] { new Cell(row.Label, Tone.Quiet), row.Value }));
    }
}
