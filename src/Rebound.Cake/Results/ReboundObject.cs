namespace Rebound.Cake;

/// <summary>One version of a file, folder or image.</summary>
public sealed record ReboundObject
{
    /// <summary>Its name in the scope, which is also its path in a restore.</summary>
    public string Name { get; init; } = "";

    /// <summary>Counted from 1.</summary>
    public long Version { get; init; }

    /// <summary>As <c>sha256:HEX</c>. Null for a removed object.</summary>
    public string? Digest { get; init; }

    /// <summary>In bytes.</summary>
    public long? Size { get; init; }

    /// <summary>How the version came about: <c>update</c>, <c>rollback</c> or <c>remove</c>.</summary>
    public string? Kind { get; init; }

    /// <summary><c>file</c>, <c>folder</c> or <c>reference</c>.</summary>
    public string? Type { get; init; }

    /// <summary>Whether this command made the version.</summary>
    public bool Changed { get; init; }

    /// <summary>The version that a rollback returned to, or else the one that this version replaced.</summary>
    public long? Origin { get; init; }

    /// <summary>The earlier version that had this same content.</summary>
    public long? ContentOrigin { get; init; }
}
