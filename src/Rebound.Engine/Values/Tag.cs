using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>A snapshot's name in its scope.</summary>
[JsonConverter(typeof(TextValueConverter<Tag>))]
internal readonly record struct Tag : ITextValue<Tag>
{
    private Tag(string text) => Text = text;

    public string Text { get; }

    public static Tag Parse(string text) => Limits.CheckLabel(text, "tag").StartsWith('-')
        ? throw Fail.Input(
            "bad-name", $"The tag '{text}' starts with '-', so 'rebound rollback' would take it for an option. Choose another.")
        : new Tag(text);

    public static Tag? ParseOptional(string? text) => text is null ? null : Parse(text);

    public override string ToString() => Text;
}
