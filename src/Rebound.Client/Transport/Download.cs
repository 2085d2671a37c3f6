using Rebound.Values;

namespace Rebound.Client.Transport;

/// <summary>A file on the server as a stream, which goes on from where it was when the connection breaks.</summary>
internal sealed class Download(Connection connection, Call call) : Stream
{
    private const int MostBreaksInARow = 3;

    private Reply reply = connection.Open(call);
    private long position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        for (var breaks = 0; ; breaks++)
        {
            try
            {
                if (breaks > 0)
                {
                    reply.Dispose();
                    reply = connection.Open(call with { Path = $"{call.Path}&offset={position}" });
                }

                var read = reply.Read(buffer.AsMemory(offset, count));
                position += read;
                return read;
            }
            catch (Exception error) when (Connection.IsNetworkFailure(error))
            {
                if (breaks == MostBreaksInARow)
                {
                    throw Fail.Unreachable(
                        "unreachable", "A download from the server keeps breaking off. Try again.", error);
                }
            }
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        reply.Dispose();
        base.Dispose(disposing);
    }
}
