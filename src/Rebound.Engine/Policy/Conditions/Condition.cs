using Rebound.Policy.Judging;
using Rebound.Policy.Language;

namespace Rebound.Policy.Conditions;

/// <summary>One thing that a rule requires.</summary>
/// <param name="key">Its key in the policy file.</param>
internal abstract class Condition(string key)
{
    public string Key => key;

    /// <summary>How a case stands, in a sentence without its full stop, or null if the condition does not speak of it.</summary>
    public abstract (Standing Standing, string Text)? Check(Case at, Rule rule);

    /// <summary>Why a new policy must not have this condition, where finding that out is slow or depends on the machine.</summary>
    public virtual string? FindFault() => null;

    protected static (Standing, string) Verdict(bool isMet, string text) => (isMet ? Standing.Met : Standing.Unmet, text);
}
