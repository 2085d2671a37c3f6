namespace Rebound.Cake;

/// <summary>What a command reported. A value that it does not report is empty or zero.</summary>
public sealed record ReboundResult
{
    /// <summary>Whether a write changed anything. False if the scope was already as asked.</summary>
    public bool Changed { get; init; }

    /// <summary>The scope that was used.</summary>
    public string? Scope { get; init; }

    /// <summary>The scope's sequence number, for <see cref="ReboundWriteSettings.Expect"/>.</summary>
    public long Sequence { get; init; }

    /// <summary>The value of the monotonic counter that seals this state.</summary>
    public long Counter { get; init; }

    /// <summary>The store's Merkle root.</summary>
    public string? Root { get; init; }

    /// <summary>The snapshot that was made or returned to.</summary>
    public string? Tag { get; init; }

    /// <summary>The objects concerned.</summary>
    public IReadOnlyList<ReboundObject> Objects { get; init; } = [];

    /// <summary>Where files differ from the sealed state.</summary>
    public IReadOnlyList<ReboundDifference> Differences { get; init; } = [];

    /// <summary>The failure, where the settings' <c>HandleExitCode</c> kept it from being thrown.</summary>
    public ReboundError? Error { get; init; }
}
