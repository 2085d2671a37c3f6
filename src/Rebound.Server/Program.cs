using System.CommandLine;
using Rebound.Cluster.Commands;
using Rebound.Server.Hosting;
using Rebound.Values;

namespace Rebound.Server;

internal static class Program
{
    private static async Task<int> Main(string[] arguments)
    {
        var root = ServeCommand.Create();
        root.Add(ClusterCommand.Create(ServedStore.Anchors));
        try
        {
            var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            return parsed is { Errors: [var mistake, ..], Action: System.CommandLine.Invocation.ParseErrorAction }
                ? throw Fail.Input("usage", $"{mistake.Message} See 'rebound-server --help'.")
                : await parsed.InvokeAsync(
                    new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error)
            when (error is ReboundException or IOException or UnauthorizedAccessException or System.Net.Sockets.SocketException)
        {
            await Console.Error.WriteLineAsync($"rebound-server: {Printable.Line(error.Message)}");
            return (int)((error as ReboundException)?.Kind ?? FailureKind.Unexpected);
        }
    }
}
