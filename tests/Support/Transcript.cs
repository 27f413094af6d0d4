using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.TestSupport;

/// <summary>Collects what a peer, a log or a program says, and lets a test wait for it without sleeping.</summary>
internal sealed class Transcript
{
    /// <summary>
    /// Only a failing test ever waits this long for one thing, so a hang costs no more. A study, or a very busy host, may need longer, and
    /// then sets TEST_PATIENCE_MINUTES.
    /// </summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(
        int.TryParse(Environment.GetEnvironmentVariable("TEST_PATIENCE_MINUTES"), out int minutes) ? minutes : 3);

    private readonly List<byte> _bytes = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _ended;

    public byte[] Bytes
    {
        get
        {
            lock (_bytes)
            {
                return [.. _bytes];
            }
        }
    }

    public byte[] From(int start)
    {
        lock (_bytes)
        {
            return [.. _bytes[start..]];
        }
    }

    public string Text => Encoding.Latin1.GetString(Bytes);

    public static Transcript Of(Stream stream)
    {
        Transcript transcript = new();
        new Thread(() =>
        {
            try
            {
                byte[] block = new byte[1 << 16];
                for (int count; (count = stream.Read(block)) > 0;)
                {
                    transcript.Append(block.AsSpan(0, count));
                }
            }
            catch (Exception e) when (e is IOException or ObjectDisposedException)
            {
                // A reset is an end too.
            }

            transcript.Append([], end: true);
        })
        { IsBackground = true }.Start();
        return transcript;
    }

    public void Append(ReadOnlySpan<byte> data, bool end = false)
    {
        lock (_bytes)
        {
            _bytes.AddRange(data);
            _ended |= end;
            _changed.SetResult();
            _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    public async Task<Match> Says(string pattern, int times = 1)
    {
        await Until(() => Regex.Count(Text, pattern) >= times, pattern);
        return Regex.Matches(Text, pattern)[times - 1];
    }

    public Task Reaches(int count) => Until(() => _bytes.Count >= count, $"{count} bytes");

    public async Task<byte[]> Holds(int count)
    {
        await Reaches(count);
        return Bytes;
    }

    public async Task<string> End()
    {
        await Until(() => _ended, "the end");
        return Text;
    }

    private async Task Until(Func<bool> condition, string awaited)
    {
        using CancellationTokenSource deadline = new(Patience);
        while (true)
        {
            Task changed;
            lock (_bytes)
            {
                if (condition())
                {
                    return;
                }

                if (_ended || deadline.IsCancellationRequested)
                {
                    Assert.Fail($"Waited in vain for {awaited}. Got {_bytes.Count} bytes: {Text[^Math.Min(2000, _bytes.Count)..]}");
                }

                changed = _changed.Task;
            }

            await changed.WaitAsync(deadline.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }
    }
}
