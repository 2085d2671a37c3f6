namespace Rebound;

/// <summary>How a <see cref="ReboundStore"/> is opened.</summary>
public sealed class StoreOptions
{
    /// <summary>The part of the store to use. By default, the one in the trust root.</summary>
    public string? Scope { get; init; }

    /// <summary>The trusted folder that holds the anchor and the key. By default <c>REBOUND_HOME</c>, or the user's state folder.</summary>
    public string? Home { get; init; }
}

/// <summary>What every write can be given.</summary>
public sealed class ChangeOptions
{
    /// <summary>Why, for the audit log. A rollback or prune takes its reason as an argument instead.</summary>
    public string? Reason { get; init; }

    /// <summary>Refuses the write unless the scope is still at this sequence number.</summary>
    public long? Expect { get; init; }

    /// <summary>A write that is repeated with the same key gets the first answer, and changes nothing.</summary>
    public string? IdempotencyKey { get; init; }
}
