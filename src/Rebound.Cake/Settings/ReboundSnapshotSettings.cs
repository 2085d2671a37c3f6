namespace Rebound.Cake;

/// <summary>What a snapshot covers.</summary>
public sealed class ReboundSnapshotSettings : ReboundWriteSettings
{
    /// <summary>The objects to include. With none, the snapshot is of the whole scope.</summary>
    public ICollection<string> Names { get; set; } = [];
}
