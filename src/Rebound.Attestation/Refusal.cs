using Rebound.Values;

namespace Rebound.Attestation;

/// <summary>The ways to refuse a server. Each is an integrity failure.</summary>
internal static class Refusal
{
    public static ReboundException Because(string code, string reason, Exception? cause = null) =>
        Fail.Integrity(code, $"The server failed attestation: {reason.TrimEnd('.')}.", cause);

    public static ReboundException Missing(string reason) => Because("attestation-missing", reason);

    /// <summary>For evidence that is malformed, or that the pinned hardware did not make.</summary>
    public static ReboundException Invalid(string reason, Exception? cause = null) => Because("attestation-invalid", reason, cause);

    /// <summary>For genuine evidence of something other than what is pinned.</summary>
    public static ReboundException Mismatch(string reason) => Because("attestation-mismatch", reason);
}
