namespace Rebound.Cake;

/// <summary>Why a command failed.</summary>
public sealed record ReboundError
{
    /// <summary>The class of the failure.</summary>
    public ReboundFailure Kind { get; init; }

    /// <summary>A stable name for the cause, such as <c>stale-store</c> or <c>unknown-tag</c>.</summary>
    public string Code { get; init; } = "";

    /// <summary>What happened, and what to do next.</summary>
    public string Message { get; init; } = "";

    /// <summary>The request that waits, with <see cref="ReboundFailure.AwaitingApproval"/>.</summary>
    public string? Request { get; init; }
}
