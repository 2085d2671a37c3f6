using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Rebound.Tpm.Structures;

namespace Rebound.Tpm.Tests;

internal enum Command
{
    EvictControl = 0x120,
    NvDefineSpace = 0x12a,
    CreatePrimary = 0x131,
    NvIncrement = 0x134,
    NvRead = 0x14e,
    Sign = 0x15d,
    FlushContext = 0x165,
    NvReadPublic = 0x169,
    ReadPublic = 0x173,
}

/// <summary>Stands before swtpm, to see commands and to do to them what a chip or a kill can and swtpm does not.</summary>
internal sealed class TpmRelay : IDisposable
{
    private const int HeaderBytes = 10;

    private readonly TcpListener[] listeners;

    public TpmRelay(Swtpm tpm)
    {
        var port = Loopback.FreePort(inARow: 2);
        Tcti = $"swtpm:host=127.0.0.1,port={port}";
        listeners =
        [
            Serve(port, client => RelayCommand(client, tpm.Port)),

            // All that the TCTI sends on the control channel is to choose locality 0, where swtpm is anyway.
            Serve(port + 1, client =>
            {
                client.ReadExactly(new byte[5]);
                client.Write(new byte[4]);
            }),
        ];
    }

    public string Tcti { get; }

    public ConcurrentQueue<Command> Seen { get; } = new();

    /// <summary>Gets each command and a way to have it carried out. Gives the answer, or null to hang up.</summary>
    public Func<Command, Func<byte[]>, byte[]> Intercept { get; set; } = (_, pass) => pass();

    public static byte[] Answer(uint code) => new TpmWriter().UInt16(0x8001).UInt32(HeaderBytes).UInt32(code).ToArray();

    public void Dispose() => Array.ForEach(listeners, listener => listener.Dispose());

    private static TcpListener Serve(int port, Action<Stream> serve)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
        Background(() =>
        {
            while (true)
            {
                var client = listener.AcceptTcpClient();
                Background(() =>
                {
                    using (client)
                    {
                        serve(client.GetStream());
                    }
                });
            }
        });
        return listener;
    }

    // A client that hangs up, or the end of the test, faults the task, which is how it ends.
    private static void Background(Action action) => Task.Factory.StartNew(action, TaskCreationOptions.LongRunning);

    private static byte[] ReadMessage(Stream stream)
    {
        var header = new byte[HeaderBytes];
        stream.ReadExactly(header);
        var rest = new byte[BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(2)) - HeaderBytes];
        stream.ReadExactly(rest);
        return [.. header, .. rest];
    }

    private void RelayCommand(Stream client, int port)
    {
        var message = ReadMessage(client);
        var command = (Command)BinaryPrimitives.ReadInt32BigEndian(message.AsSpan(6));
        Seen.Enqueue(command);
        client.Write(Intercept(command, () =>
        {
            using var tpm = new TcpClient("127.0.0.1", port);
            tpm.GetStream().Write(message);
            return ReadMessage(tpm.GetStream());
        }));
    }
}
