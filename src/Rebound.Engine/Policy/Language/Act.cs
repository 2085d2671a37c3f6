using System.Text.Json.Serialization;
using Rebound.Values;

namespace Rebound.Policy.Language;

/// <summary>What a policy calls an action.</summary>
[JsonConverter(typeof(KebabEnumConverter<Act>))]
internal enum Act
{
    Read = 1,
    Seal,
    Snapshot,
    Deploy,
    Rollback,
    Prune,
    Revoke,

    /// <summary>Reading the whole store.</summary>
    Audit,

    /// <summary>Changing the policy or the tokens. They are one right, since whoever makes tokens can be anyone.</summary>
    Policy,
}

internal static class Acts
{
    public static readonly IReadOnlyList<Act> InScope = [Act.Read, Act.Seal, Act.Snapshot, Act.Deploy, Act.Rollback, Act.Prune, Act.Revoke];

    private static readonly IReadOnlyList<Act> Every = [.. InScope, Act.Audit, Act.Policy];

    public static bool IsStoreWide(this Act act) => act is Act.Audit or Act.Policy;

    public static bool IsWrite(this Act act) => act is not (Act.Read or Act.Audit);

    public static Act Parse(string text) =>
        Every.FirstOrDefault(act => act.Word().Equals(text, StringComparison.OrdinalIgnoreCase)) is var found and not 0
            ? found
            : throw Fail.Input("bad-action", $"'{text}' is not an action. Valid: {string.Join(", ", Every.Select(act => act.Word()))}.");

    /// <summary>As in "may roll back in shop/production".</summary>
    public static string Phrase(this Act act, Scope? scope) => act switch
    {
        Act.Audit => "read the whole store",
        Act.Policy => "change the policy or the tokens",
        Act.Rollback => $"roll back in {scope}",
        Act.Snapshot => $"take a snapshot in {scope}",
        _ => $"{act.Word()} in {scope}",
    };
}
