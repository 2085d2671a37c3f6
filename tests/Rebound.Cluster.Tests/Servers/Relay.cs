using System.Net;
using System.Net.Sockets;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>The network between a replica and one of the test's servers. It counts round trips, and can fail.</summary>
public sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly List<Socket> sockets = [];
    private readonly int target;
    private volatile TaskCompletionSource open = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int roundTrips;

    public Relay(int target)
    {
        this.target = target;
        open.SetResult();
        listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>How often a client has sent something and the server has then answered.</summary>
    public int RoundTrips => Volatile.Read(ref roundTrips);

    /// <summary>Sees what a client sends, before the server does.</summary>
    public Action<ReadOnlyMemory<byte>> Sending { get; set; }

    /// <summary>Sees what the server sends. If it gives false, the connection breaks and the bytes are lost.</summary>
    public Func<ReadOnlyMemory<byte>, bool> Answering { get; set; }

    /// <summary>Nothing passes and nothing is refused, as when a cable is pulled.</summary>
    public void Cut() => open = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Mend() => open.TrySetResult();

    public void Dispose()
    {
        listener.Dispose();
        lock (sockets)
        {
            sockets.ForEach(socket => socket.Dispose());
        }

        Mend();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await listener.AcceptSocketAsync());
        }
    }

    private async Task ServeAsync(Socket accepted)
    {
        using var client = accepted;
        using var server = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        client.NoDelay = true;
        lock (sockets)
        {
            sockets.Add(client);
        }

        await server.ConnectAsync(IPAddress.Loopback, target);
        var isAsked = 0;
        await Task.WhenAny(
            PassAsync(client, server, bytes =>
            {
                Sending?.Invoke(bytes);
                Volatile.Write(ref isAsked, 1);
                return true;
            }),
            PassAsync(server, client, bytes =>
            {
                Interlocked.Add(ref roundTrips, Interlocked.Exchange(ref isAsked, 0));
                return Answering?.Invoke(bytes) != false;
            }));
    }

    private async Task PassAsync(Socket from, Socket to, Func<ReadOnlyMemory<byte>, bool> admit)
    {
        var buffer = new byte[64 * 1024];
        while (true)
        {
            var bytes = buffer.AsMemory(0, await from.ReceiveAsync(buffer));
            await open.Task;
            if (bytes.IsEmpty || !admit(bytes))
            {
                return;
            }

            await to.SendAsync(bytes);
        }
    }
}
