using System.Text.Json;
using System.Text.Json.Serialization;
using Rebound.Attestation.SevSnp;
using Rebound.Attestation.Tpm;
using Rebound.Tpm.Quoting;

namespace Rebound.Attestation;

/// <summary>A server's answer to a <see cref="Challenge"/>, with a part for each kind of hardware that it has.</summary>
internal sealed record AttestationEvidence(TpmEvidence? Tpm = null, SnpEvidence? SevSnp = null)
{
    /// <summary>Takes <c>GET</c> with the query <c>nonce=HEX</c>, from anyone.</summary>
    public const string Route = "v1/attestation";

    public const int MaxBytes = 256 * 1024;

    public static AttestationEvidence Decode(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, AttestationJson.Default.AttestationEvidence)
                ?? throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or ReboundException or InvalidOperationException)
        {
            throw Refusal.Invalid("its answer is not evidence in Rebound's format", error);
        }
    }

    public byte[] Encode() => JsonSerializer.SerializeToUtf8Bytes(this, AttestationJson.Default.AttestationEvidence);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowDuplicateProperties = false)]
[JsonSerializable(typeof(AttestationEvidence))]
[JsonSerializable(typeof(TpmFacts))]
[JsonSerializable(typeof(SnpFacts))]
internal sealed partial class AttestationJson : JsonSerializerContext;
