using System.Collections.Immutable;
using Rebound.Sealing;

namespace Rebound.Campaign.Tests.Exploration;

/// <summary>A seal that storage has seen, and the state under it: one letter for each transaction, a capital for a recovery.</summary>
internal sealed record Kept(SignedSeal Seal, string History);

/// <summary>All that outlives a monitor.</summary>
/// <param name="Anchor">Its value.</param>
/// <param name="Seals">Every one that was ever written.</param>
/// <param name="Promised">The history as of the last answer to a caller.</param>
/// <param name="Recoveries">The letters of the recoveries that were begun since that answer.</param>
/// <param name="Letters">How many have been used.</param>
/// <param name="Story">How it came about, for a failing test.</param>
internal sealed record World(AnchorValue Anchor, ImmutableList<Kept> Seals, string Promised, string Recoveries, int Letters, string Story)
{
    /// <summary>The histories that the anchor's value could be made to stand for, now or after one more increment.</summary>
    public IEnumerable<Kept> Live => Seals.Where(kept => kept.Seal.Counter >= Anchor.Counter);

    /// <summary>Equal for worlds that differ only in their past and in the names of their transactions.</summary>
    public string Shape()
    {
        var names = new List<char>();
        string Rename(string history) => string.Concat(history.Select(letter =>
        {
            names.AddRange(names.Contains(letter) ? [] : [letter]);
            return $"{names.IndexOf(letter)}{(Recoveries.Contains(letter) ? '!' : '.')}";
        }));
        string Relative(string history) =>
            history.StartsWith(Promised, StringComparison.Ordinal) ? Rename(history[Promised.Length..]) : $"~{Rename(history)}";
        return string.Join(
            ' ',
            Live.Select(kept =>
                $"{kept.Seal.Counter - Anchor.Counter}{(kept.Seal.Hash == Anchor.Seal ? '*' : ':')}{Relative(kept.History)}"));
    }

    /// <summary>Whether a history keeps every promise, or says in its own log that it does not.</summary>
    public bool Allows(string history) => history.StartsWith(Promised, StringComparison.Ordinal) || history.Any(Recoveries.Contains);
}
