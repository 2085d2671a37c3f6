using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>A snapshot's name in its scope.</summary>
[JsonConverter(typeof(TextValueConverter<Tag>))]
internal readonly record struct Tag : ITextValue<Tag>
{
    private Tag(string text) => Text = text;

    public string Text { get; }

    public static Tag Parse(string text) => new(Limits.CheckLabel(text, "tag"));

    public static Tag? ParseOptional(string? text) => text is null ? null : Parse(text);

    public override string ToString() => Text;
}
