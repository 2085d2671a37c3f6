using System.Globalization;

namespace Rebound.Policy.Language;

/// <summary>Hours of the week by some place's clock, written <c>Mon-Fri 09:00-17:00 Europe/Berlin</c>.</summary>
internal sealed record Window(string Text, IReadOnlySet<DayOfWeek> Days, TimeSpan From, TimeSpan To, string Zone)
{
    private const string Example = "as in 'Mon-Fri 09:00-17:00 Europe/Berlin'";

    public static Window Parse(string text)
    {
        var words = text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (words is not [_, .., var zone] || char.IsAsciiDigit(zone[0]))
        {
            throw Fields.Bad($"'{text}' is not a window. Write days, hours or both, and then a time zone, {Example}");
        }

        var when = string.Concat(words[..^1]).Replace('–', '-');
        var hoursAt = when.AsSpan().IndexOfAnyInRange('0', '9') is >= 0 and var digit ? digit : when.Length;
        var days = hoursAt == 0 ? Enumerable.Range(0, 7) : Fields.Split(when[..hoursAt]).SelectMany(ParseDays);
        var (from, to) = hoursAt == when.Length ? (TimeSpan.Zero, TimeSpan.FromDays(1)) : ParseHours(when[hoursAt..]);
        return new Window(text, days.Select(day => (DayOfWeek)day).ToHashSet(), from, to, zone);
    }

    /// <summary>What the window's clock shows at a time, or null if this machine does not know its zone.</summary>
    public DateTime? ClockAt(DateTimeOffset time) =>
        Zone.Equals("UTC", StringComparison.OrdinalIgnoreCase) ? time.UtcDateTime
        : TimeZoneInfo.TryFindSystemTimeZoneById(Zone, out var zone) ? TimeZoneInfo.ConvertTime(time, zone).DateTime
        : null;

    /// <summary>Hours that pass midnight belong to the day on which they begin.</summary>
    public bool Includes(DateTimeOffset time) => ClockAt(time) is { } clock && (From < To
        ? Days.Contains(clock.DayOfWeek) && clock.TimeOfDay >= From && clock.TimeOfDay < To
        : (Days.Contains(clock.DayOfWeek) && clock.TimeOfDay >= From)
            || (Days.Contains(clock.AddDays(-1).DayOfWeek) && clock.TimeOfDay < To));

    public override string ToString() => Text;

    private static IEnumerable<int> ParseDays(string range)
    {
        var ends = Array.ConvertAll(range.Split('-', 2), ParseDay);
        return Enumerable.Range(ends[0], ((ends[^1] - ends[0] + 7) % 7) + 1).Select(day => day % 7);
    }

    private static int ParseDay(string name) =>
        name.Length >= 3
            && Array.FindIndex(DateTimeFormatInfo.InvariantInfo.DayNames, day => day.StartsWith(name, StringComparison.OrdinalIgnoreCase))
                is >= 0 and var found
            ? found
            : throw Fields.Bad($"'{name}' is not a day. Write Mon, Tue, Wed, Thu, Fri, Sat or Sun, {Example}");

    private static (TimeSpan, TimeSpan) ParseHours(string range) =>
        range.Split('-') is [var start, var end] && ParseTime(start) is { Days: 0 } from && ParseTime(end) is { } to && from != to
            ? (from, to)
            : throw Fields.Bad($"'{range}' is not a range of hours. Write two different times of the 24-hour clock, {Example}");

    private static TimeSpan? ParseTime(string text) =>
        text == "24:00"
            ? TimeSpan.FromDays(1)
            : TimeSpan.TryParseExact(text, @"h\:mm", CultureInfo.InvariantCulture, out var time) ? time : null;
}
