using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Rebound.Values;

namespace Rebound.Server.Api;

/// <summary>The JSON of <c>--json</c>, read strictly: a misspelt <c>dryRun</c> must not be a request carried out.</summary>
internal static class ApiJson
{
    public static void Configure(JsonSerializerOptions options)
    {
        options.PropertyNameCaseInsensitive = false;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        options.AllowDuplicateProperties = false;
        options.AllowOutOfOrderMetadataProperties = true;
        options.RespectRequiredConstructorParameters = true;
        options.IgnoreReadOnlyProperties = true;
        options.MaxDepth = 32;

        // Quotes and accents as they are, for whoever reads an answer in a terminal. No browser takes one for HTML.
        options.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        options.Converters.Add(new TimeConverter());
    }

    /// <summary>Reads a body whose type one of its own members names.</summary>
    public static async Task<T> ReadEitherAsync<T>(this HttpRequest request, string member)
    {
        try
        {
            return request.HasJsonContentType()
                ? await request.ReadFromJsonAsync<T>() ?? throw new NotSupportedException()
                : throw new BadHttpRequestException(Problems.Of(415).Detail, 415);
        }
        catch (Exception error) when (error is NotSupportedException or InvalidOperationException)
        {
            throw Fail.Input("bad-json", $"The body must be a JSON object in UTF-8, with the member '{member}'.");
        }
    }
}
