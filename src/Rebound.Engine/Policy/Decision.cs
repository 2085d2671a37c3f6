using Rebound.Values;

namespace Rebound.Policy;

/// <summary>Why the policy let a request pass, or did not.</summary>
/// <param name="Policy">The digest of the policy in force.</param>
/// <param name="Rule">The rule that decided.</param>
/// <param name="BreakGlass">Whether the rule's conditions were set aside.</param>
/// <param name="Request">The approval request that was opened or used.</param>
/// <param name="Approvers">Who approved it.</param>
internal sealed record Decision(Digest Policy, string? Rule, bool BreakGlass = false, string? Request = null, IReadOnlyList<string>? Approvers = null);
