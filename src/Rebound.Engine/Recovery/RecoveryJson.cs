using System.Text.Json.Serialization;
using Rebound.Values;

namespace Rebound.Recovery;

/// <summary>The JSON of <c>backup</c> and <c>recover</c>.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    IgnoreReadOnlyProperties = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters = [typeof(TimeConverter)])]
[JsonSerializable(typeof(BackedUp))]
[JsonSerializable(typeof(Diagnosis))]
[JsonSerializable(typeof(Recovered))]
internal sealed partial class RecoveryJson : JsonSerializerContext;
