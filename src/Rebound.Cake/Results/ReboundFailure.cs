namespace Rebound.Cake;

/// <summary>The classes of failure, numbered by the command's exit code.</summary>
public enum ReboundFailure
{
    /// <summary>Something that was not foreseen, or a disk that failed.</summary>
    Unexpected = 1,

    /// <summary>A setting, path, tag or object is wrong or unknown.</summary>
    BadInput = 2,

    /// <summary>Files are not as they were sealed.</summary>
    Drift = 3,

    /// <summary>The policy, a pruned target or a conflict stands in the way.</summary>
    Refused = 4,

    /// <summary>The store was tampered with: it is stale, incomplete or altered.</summary>
    Integrity = 5,

    /// <summary>Someone must approve the request first.</summary>
    AwaitingApproval = 6,

    /// <summary>No answer came from the server or the anchor.</summary>
    Unreachable = 7,

    /// <summary>The files were restored, and the deploy command then failed.</summary>
    DeployFailed = 8,
}
