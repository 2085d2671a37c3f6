using System.Net;
using Rebound.Values;

namespace Rebound.Client.Transport;

/// <summary>The body of a call as a stream, which goes on from where it was when the connection breaks.</summary>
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
                    Resume();
                }

                var read = reply.Read(buffer.AsMemory(offset, count));
                position += read;
                return read;
            }
            catch (Exception error) when (Connection.IsNetworkFailure(error))
            {
                if (breaks == MostBreaksInARow)
                {
                    throw Fail.Unreachable("unreachable", "A download from the server keeps breaking off. Try again.", error);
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

    private void Resume()
    {
        reply.Dispose();
        reply = connection.Open(call with { From = position });

        // A server whose storage cannot seek starts again from the first byte.
        var scrap = new byte[64 * 1024];
        for (var left = reply.Status == HttpStatusCode.PartialContent ? 0 : position; left > 0;)
        {
            left -= reply.Read(scrap.AsMemory(0, (int)Math.Min(left, scrap.Length))) is var read and > 0 ? read : throw new EndOfStreamException();
        }
    }
}
