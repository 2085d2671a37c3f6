using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>An object's name in its scope, which is also its relative path in a restore.</summary>
[JsonConverter(typeof(TextValueConverter<ObjectName>))]
internal readonly record struct ObjectName : ITextValue<ObjectName>, IComparable<ObjectName>
{
    /// <summary>The folder that is restored as the target itself, and so contains every other name.</summary>
    public static readonly ObjectName Root = new(".");

    private ObjectName(string text) => Text = text;

    public string Text { get; }

    public bool IsRoot => this == Root;

    /// <summary>The names that contain this one, innermost first.</summary>
    public IEnumerable<ObjectName> Ancestors
    {
        get
        {
            for (var end = Text.LastIndexOf('/'); end > 0; end = Text.LastIndexOf('/', end - 1))
            {
                yield return new ObjectName(Text[..end]);
            }

            if (!IsRoot)
            {
                yield return Root;
            }
        }
    }

    /// <summary>Takes a name as people type it: <c>./dist/</c> and <c>.\dist</c> are both <c>dist</c>.</summary>
    public static ObjectName Parse(string text)
    {
        var path = Limits.CheckLabel(text, "object name").Replace('\\', '/');
        if (path[0] == '/' || (path.Length > 2 && char.IsAsciiLetter(path[0]) && path[1] == ':' && path[2] == '/'))
        {
            throw Fail.Input("bad-name", $"The object name '{text}' is absolute. Give a relative name, as NAME=PATH.");
        }

        var segments = path.Split('/').Where(segment => segment is not ("" or ".")).ToArray();
        if (segments.Contains(".."))
        {
            throw Fail.Input("bad-name", $"The object name '{text}' has '..' in it. Give another, as NAME=PATH.");
        }

        return segments.Length == 0 ? Root : new ObjectName(Limits.CheckLabel(string.Join('/', segments), "object name"));
    }

    /// <summary>The path, from a restore's target, of an entry of this folder.</summary>
    public string PathOf(string entry) => IsRoot ? entry : $"{Text}/{entry}";

    public int CompareTo(ObjectName other) => Utf8.Order.Compare(Text, other.Text);

    public override string ToString() => Text;
}
