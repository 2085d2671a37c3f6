namespace Rebound.Workspaces;

/// <summary>What a user named, as typed.</summary>
internal sealed record Selection
{
    /// <summary>Each <c>[NAME=]PATH</c>, where the path may be a glob.</summary>
    public IReadOnlyList<string> Paths { get; init; } = [];

    public IReadOnlyList<PathList> Lists { get; init; } = [];

    /// <summary>Each <c>NAME=IMAGE@sha256:HEX</c>.</summary>
    public IReadOnlyList<string> References { get; init; } = [];

    public IReadOnlyList<string> Exclude { get; init; } = [];
}
