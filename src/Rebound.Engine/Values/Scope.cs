using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>A part of a store with its own names and tags, such as <c>shop/production</c>.</summary>
[JsonConverter(typeof(TextValueConverter<Scope>))]
internal readonly record struct Scope : ITextValue<Scope>
{
    public static readonly Scope Default = new("default");

    private Scope(string text) => Text = text;

    public string Text { get; }

    public static Scope Parse(string text)
    {
        Limits.CheckLabel(text, "scope");

        // A policy names scopes by pattern, so a scope must not look like a pattern or like another scope.
        var plain = !text.Contains('*')
            && text.Split('/').All(part => part is not ("" or "." or "..") && part == part.Trim());
        return plain
            ? new Scope(text)
            : throw Fail.Input("bad-name", $"'{text}' is not a scope: write names joined by '/', as in shop/production.");
    }

    public override string ToString() => Text;
}
