using Rebound.Values;

namespace Rebound.Attestation;

/// <summary>The reasons to refuse a server. Each is an integrity failure.</summary>
internal static class Refusal
{
    public static ReboundException Missing(string reason) => Fail.Integrity("attestation-missing", reason);

    /// <summary>For evidence that is malformed, or that the pinned hardware did not make.</summary>
    public static ReboundException Invalid(string reason, Exception? cause = null) =>
        Fail.Integrity("attestation-invalid", reason, cause);

    /// <summary>For genuine evidence that was made for another connection.</summary>
    public static ReboundException Unbound(string reason) => Fail.Integrity("attestation-unbound", reason);

    /// <summary>For genuine evidence of something other than what is pinned.</summary>
    public static ReboundException Mismatch(string reason) => Fail.Integrity("attestation-mismatch", reason);

    /// <summary>Makes a reason into the whole message, which names the server.</summary>
    public static ReboundException Of(Uri server, ReboundException reason) =>
        Fail.Integrity(reason.Code, $"{server} failed attestation: {reason.Message.TrimEnd('.')}.", reason.InnerException);
}
