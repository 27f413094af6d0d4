namespace RealtimeMultipath.Rinex.Archives;

/// <summary>A stream that can only be read from start to end.</summary>
internal abstract class ReadOnlyStream : Stream
{
    /// <summary>What is closed with it.</summary>
    protected abstract Stream?[] Owned { get; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            foreach (Stream? stream in Owned)
            {
                stream?.Dispose();
            }
        }

        base.Dispose(disposing);
    }
}
