using System.Globalization;
using System.Runtime.Serialization.Json;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Rebound.Tasks.Running;

/// <summary>A JSON object that the command printed, read with the one parser that every MSBuild has.</summary>
internal sealed class Answer(XElement json)
{
    /// <summary>A field as text, empty if it is absent or null.</summary>
    public string this[string name] => json.Element(name)?.Value ?? "";

    /// <summary>Null if the text is not JSON.</summary>
    public static Answer? Parse(string text)
    {
        try
        {
            using var reader = JsonReaderWriterFactory.CreateJsonReader(
                Encoding.UTF8.GetBytes(text), XmlDictionaryReaderQuotas.Max);
            return reader.Read() ? new Answer(XElement.Load(reader)) : null;
        }
        catch (XmlException)
        {
            return null;
        }
    }

    public long Number(string name) => this[name] is "" ? 0 : long.Parse(this[name], CultureInfo.InvariantCulture);

    public Answer? Child(string name) => json.Element(name) is { HasElements: true } child ? new Answer(child) : null;

    public IEnumerable<Answer> List(string name) => json.Elements(name).Elements().Select(item => new Answer(item));

    /// <summary>The objects as items: the name is the identity, and each other field is metadata.</summary>
    public ITaskItem[] Objects() => [.. List("objects").Select(item => item.ToItem())];

    private TaskItem ToItem()
    {
        var item = new TaskItem(Items.Escape(this["name"]));
        foreach (var field in json.Elements().Where(field => !field.HasElements))
        {
            var name = field.Name.LocalName;
            item.SetMetadata(char.ToUpperInvariant(name[0]) + name.Substring(1), Items.Escape(field.Value));
        }

        return item;
    }
}
