namespace Rebound.Values;

/// <summary>Makes a failure of each kind.</summary>
internal static class Fail
{
    public static ReboundException Io(string code, string message, Exception? cause = null) =>
        new(FailureKind.Unexpected, code, message, cause);

    public static ReboundException Input(string code, string message) => new(FailureKind.BadInput, code, message);

    public static ReboundException Refused(string code, string message) => new(FailureKind.Refused, code, message);

    public static ReboundException Integrity(string code, string message, Exception? cause = null) =>
        new(FailureKind.Integrity, code, message, cause);

    public static ReboundException Unreachable(string code, string message, Exception? cause = null) =>
        new(FailureKind.Unreachable, code, message, cause);

    /// <summary>For stored or transmitted bytes that are not what was sealed.</summary>
    public static ReboundException Altered(string what, Exception? cause = null) =>
        Integrity("altered", $"The store or proof is damaged or was altered: {what}.", cause);
}
