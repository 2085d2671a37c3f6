using System.Text.Json;
using System.Text.Json.Serialization;
using Rebound.Catalog;
using Rebound.Monitoring;
using Rebound.Values;

namespace Rebound.Policy.Approvals;

/// <summary>The approval requests of one scope, or of the store as a whole, with an index of those that still matter.</summary>
internal sealed class Petitions(State state, Scope? scope)
{
    private readonly Table all = state.Table(Tables.Requests, scope);
    private readonly Table open = state.Table(Tables.OpenRequests, scope);

    /// <summary>Moves on whenever a head does, or for the store as a whole the policy.</summary>
    public long Basis => (scope is { } named ? new Releases(state, named).Current()?.Number : new Policies(state).Mark?.Transaction) ?? 0;

    public Petition Get(string id) =>
        all.Get(Table.Key(id)) is { } json && StoredJson.Decode(json, PetitionJson.Default.Petition) is var petition
            ? petition.IsLive() && petition.Basis != Basis ? petition with { State = PetitionState.Stale } : petition
            : throw Fail.Input(
                "unknown-request",
                $"There is no request {id} {(scope is null ? "about the whole store" : $"in scope {scope}")}. "
                + "Check --scope, and see 'rebound requests'.");

    /// <summary>Those in the index, oldest first. Some may have ended since they were last written.</summary>
    public List<Petition> Open() => [.. open.Scan().Select(row => Get(row.As((ref reader) => reader.Text())))];

    /// <summary>A rejected one stays in the index for its time, so that asking again gets the same answer.</summary>
    public void Save(Petition petition)
    {
        all.Set(Table.Key(petition.Id), JsonSerializer.SerializeToUtf8Bytes(petition, PetitionJson.Default.Petition));
        if (petition.IsLive() || petition.State == PetitionState.Rejected)
        {
            open.Set(Table.Key(petition.Transaction), new ByteWriter().Text(petition.Id).ToArray());
        }
        else
        {
            Unlist(petition);
        }
    }

    public void Unlist(Petition petition) => open.Remove(Table.Key(petition.Transaction));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters = [typeof(TimeConverter)])]
[JsonSerializable(typeof(Petition))]
internal sealed partial class PetitionJson : JsonSerializerContext;
