using System.Globalization;
using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>One version of one object, written <c>NAME@VERSION</c>.</summary>
[JsonConverter(typeof(TextValueConverter<VersionRef>))]
internal readonly record struct VersionRef(ObjectName Name, long Version) : ITextValue<VersionRef>
{
    public static VersionRef Parse(string text)
    {
        var at = text.LastIndexOf('@');
        return at > 0
            && long.TryParse(text.AsSpan(at + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var version)
            && version > 0
            ? new VersionRef(ObjectName.Parse(text[..at]), version)
            : throw Fail.Input("bad-version", $"'{text}' is not NAME@VERSION with a version from 1, as in dist@3.");
    }

    public static VersionRef Read(ref ByteReader reader) => new(reader.Value<ObjectName>(), reader.Number());

    public void Write(ByteWriter writer) => writer.Text(Name.Text).Number(Version);

    public override string ToString() => $"{Name}@{Version}";
}
