using Rebound.Configuration;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Server.Settings;

/// <summary>What stays in the scopes that match one of some patterns, as <c>rebound prune</c> takes it.</summary>
internal sealed record RetentionRule(IReadOnlyList<Pattern> Scopes, int? Keep, long? OlderThanSeconds);

internal sealed record RetentionSettings(TimeSpan Every, IReadOnlyList<RetentionRule> Rules)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromDays(31);

    public static RetentionSettings Of(YamlValue retention)
    {
        var every = retention.Only("every", "rules")["every"]?.As(Duration.Parse) ?? TimeSpan.FromHours(1);
        return every > TimeSpan.Zero && every <= LongestPause
            ? new RetentionSettings(every, [.. retention.Required("rules").Items.Select(RuleOf)])
            : throw retention.Required("every").Error("expected a time from 1s to 31d");
    }

    /// <summary>The first rule that matches, so that a narrow rule can stand before a wide one.</summary>
    public RetentionRule? RuleFor(Scope scope) =>
        Rules.FirstOrDefault(rule => rule.Scopes.Any(pattern => pattern.Matches(scope.Text)));

    private static RetentionRule RuleOf(YamlValue value)
    {
        var rule = new RetentionRule(
            [.. value.Only("in", "keep", "older-than").Required("in").Items.Select(pattern => new Pattern(pattern.Text))],
            (int?)value["keep"]?.Number(0, int.MaxValue),
            (long?)value["older-than"]?.As(Duration.Parse).TotalSeconds);
        return rule is { Keep: null, OlderThanSeconds: null }
            ? throw value.Error("give 'keep', 'older-than' or both")
            : rule;
    }
}
