using System.Text;
using System.Text.Json.Nodes;
using Rebound.Attestation.SevSnp;
using Rebound.Attestation.Tests.SevSnp;
using Rebound.Attestation.Tests.Tpm;
using static Rebound.Attestation.Tests.Given;

namespace Rebound.Attestation.Tests;

public sealed class PinsTests
{
    private const string Zeros = "0000000000000000000000000000000000000000000000000000000000000000";
    private const string Measurement = $"{Zeros}00000000000000000000000000000000";

    [Fact]
    public void Without_the_section_nothing_is_pinned() => Assert.Null(PinsOf("origin: shop"));

    [Theory]
    [InlineData("attest:", "'attest' is missing")]
    [InlineData("attest: {}", "give 'tpm', 'sev-snp' or both")]
    [InlineData("attest: true", "expected lines")]
    [InlineData("attest: {tpm: }", "'tpm' is missing")]
    [InlineData("attest: {tdx: {}}", "Valid keys: tpm, sev-snp")]
    [InlineData("attest: {tpm: {pcrs: {}}}", "at least one PCR")]
    [InlineData("attest: {tpm: {pcrs: {7: []}}}", "a value is missing")]
    [InlineData("attest: {tpm: {pcrs: {7: abc}}}", "64 hexadecimal digits")]
    [InlineData($"attest: {{tpm: {{pcrs: {{24: {Zeros}}}}}}}", "from 0 to 23")]
    [InlineData($"attest: {{tpm: {{pcrs: {{7: {Zeros}, 07: {Zeros}}}}}}}", "given twice")]
    [InlineData($"attest: {{tpm: {{pcrs: {{7: {Zeros}}}, key: abc}}}}", "PEM")]
    [InlineData($"attest: {{sev-snp: {{measurement: {Zeros}}}}}", "96 hexadecimal digits")]
    [InlineData($"attest: {{sev-snp: {{measurement: {Measurement}}}}}", "'least-tcb' is missing")]
    [InlineData($"attest: {{sev-snp: {{measurement: {Measurement}, least-tcb: {{snp: 8}}}}}}", "'bootloader' is missing")]
    public void A_section_that_would_check_less_than_it_seems_to_is_an_error(string yaml, string problem)
    {
        var message = TestStore.Fails("bad-settings", () => PinsOf(yaml)).Message;

        Assert.StartsWith("rebound.yaml, line 1: ", message);
        Assert.Contains(problem, message);
    }

    [Fact]
    public void With_both_kinds_pinned_both_are_demanded_and_no_damaged_answer_does_more_than_fail()
    {
        using var machine = new EnrolledTpm();
        using var guest = new SimulatedGuest();
        var (pins, challenge) = (PinsOf(machine.Section + guest.Section["attest:\n".Length..]), machine.NewChallenge());
        var evidence = new Attester(
            pins, machine.Anchor.Root, machine.Anchor.Home, machine.Anchor.Open().Signer,
            EnrolledTpm.NoVariables, guest).Answer(challenge);
        var (json, genuine) = (evidence.Encode(), Verify(evidence.Encode()));

        Refused("attestation-missing", () => Verify((evidence with { Tpm = null }).Encode()));
        Refused("attestation-missing", () => Verify((evidence with { SevSnp = null }).Encode()));
        var random = new Random(7);
        for (var round = 0; round < 600; round++)
        {
            var index = random.Next(json.Length);
            FailsOrProvesTheSame([.. json[..index], (byte)random.Next(' ', '~'), .. json[(index + 1)..]]);
        }

        foreach (var junk in new[] { "null", "0", "\"\"", "\"AAAA\"", "[]", "{}", "[null]", "\"\\ud800\"" })
        {
            Assert.All(
                Replacements(JsonNode.Parse(json)),
                text => FailsOrProvesTheSame(Encoding.UTF8.GetBytes(text.Replace("\"JUNK\"", junk))));
        }

        (long, SnpFacts) Verify(byte[] bytes)
        {
            var attested = pins.Verify(AttestationEvidence.Decode(bytes), challenge, DateTimeOffset.UtcNow);
            return (attested.Tpm.Counter, attested.SevSnp);
        }

        void FailsOrProvesTheSame(byte[] bytes)
        {
            try
            {
                Assert.Equal(genuine, Verify(bytes));
            }
            catch (ReboundException error)
            {
                Assert.Equal(FailureKind.Integrity, error.Kind);
            }
        }
    }

    /// <summary>The document once for each value in it, with that value replaced.</summary>
    private static List<string> Replacements(JsonNode root)
    {
        return [.. Enumerable.Range(0, Below(root).Count()).Select(index =>
        {
            var copy = root.DeepClone();
            Below(copy).ElementAt(index).ReplaceWith("JUNK");
            return copy.ToJsonString();
        })];

        static IEnumerable<JsonNode> Below(JsonNode node) =>
            ((node as JsonObject)?.Select(field => field.Value) ?? node as JsonArray ?? []).SelectMany(
                child => Below(child).Prepend(child));
    }
}
