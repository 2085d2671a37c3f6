namespace Rebound.Policy.Language;

/// <summary>Text in which <c>*</c> stands for any characters, <c>/</c> included. Nothing else is special.</summary>
internal sealed class Pattern(string text)
{
    public static readonly Pattern Any = new("*");

    private readonly string[] parts = text.Split('*');

    public string Text => text;

    public bool IsLiteral => parts.Length == 1;

    public bool IsAny => !IsLiteral && parts.All(part => part.Length == 0);

    /// <summary>What every match begins with.</summary>
    public string Start => parts[0];

    public bool Matches(string value)
    {
        if (IsLiteral)
        {
            return value == text;
        }

        var rest = value.AsSpan();
        if (rest.Length < Start.Length + parts[^1].Length || !rest.StartsWith(Start) || !rest.EndsWith(parts[^1]))
        {
            return false;
        }

        rest = rest[Start.Length..^parts[^1].Length];
        foreach (var part in parts.AsSpan(1..^1))
        {
            var at = rest.IndexOf(part);
            if (at < 0)
            {
                return false;
            }

            rest = rest[(at + part.Length)..];
        }

        return true;
    }

    /// <summary>Whether some text matches both.</summary>
    public bool Overlaps(Pattern other)
    {
        if (IsLiteral || other.IsLiteral)
        {
            return IsLiteral ? other.Matches(text) : Matches(other.Text);
        }

        var (starts, ends) = (Math.Min(Start.Length, other.Start.Length), Math.Min(parts[^1].Length, other.parts[^1].Length));
        return Start[..starts] == other.Start[..starts] && parts[^1][^ends..] == other.parts[^1][^ends..];
    }

    public override string ToString() => text;
}
