using System.Text.Json;
using System.Text.Json.Nodes;
using Rebound.Attestation;

namespace Rebound.Cli.Printing;

/// <summary>Shows what servers have proven.</summary>
internal static class Attestations
{
    public static void Print(Output output, IReadOnlyList<(Uri Server, Attested Result)> servers)
    {
        output.Json("servers", new JsonArray([.. servers.Select(server => Json(server.Server, server.Result))]));
        foreach (var (server, result) in servers)
        {
            output.Line(new Cell($"{Name(server)} is attested.", Tone.Good));
            output.Table([], Rows(result).Select(row => new Cell[] { $"  {row.Name}", row.Value }));
            if (result.SevSnp is { Debug: true })
            {
                output.Warn($"The host of {Name(server)} can read its memory, which 'allow-debug' permits.");
            }
        }
    }

    private static string Name(Uri server) => server.AbsoluteUri.TrimEnd('/');

    private static JsonObject Json(Uri server, Attested result) => new()
    {
        ["server"] = Name(server),
        ["nonce"] = $"{result.Challenge.Nonce}",
        ["tlsKey"] = $"sha256:{result.Challenge.TlsKey}",
        ["sealKey"] = $"sha256:{result.Challenge.SealKey.Fingerprint}",
        ["tpm"] = JsonSerializer.SerializeToNode(result.Tpm, AttestationJson.Default.TpmFacts!),
        ["sevSnp"] = JsonSerializer.SerializeToNode(result.SevSnp, AttestationJson.Default.SnpFacts!),
    };

    private static IEnumerable<(string Name, string Value)> Rows(Attested result)
    {
        yield return ("TLS key", $"sha256:{result.Challenge.TlsKey}");
        var place = result.Tpm is null ? "" : ", which cannot leave the TPM";
        yield return ("Seal key", $"sha256:{result.Challenge.SealKey.Fingerprint}{place}");
        if (result.Tpm is { } tpm)
        {
            yield return ("Attestation key", tpm.Key);
            yield return ("Counter", $"{tpm.Counter}, at NV index {tpm.Index}");
            foreach (var (number, value) in tpm.Pcrs)
            {
                yield return ($"PCR {number}", $"{value}");
            }
        }

        if (result.SevSnp is { } guest)
        {
            yield return ("SEV-SNP report", $"signed by a {guest.SignedBy}, at VMPL {guest.Vmpl}");
            yield return ("Debugging", guest.Debug ? "allowed" : "off");
            yield return ("Measurement", guest.Measurement);
            yield return ("TCB", $"{guest.Tcb}");
        }
    }
}
