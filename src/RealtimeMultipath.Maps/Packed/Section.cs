using System.IO.Compression;

namespace RealtimeMultipath.Maps.Packed;

/// <summary>One part of a map file of format 2.</summary>
/// <param name="Tag">Four capital letters.</param>
/// <param name="Packed">A zlib stream.</param>
internal sealed record Section(string Tag, ArraySegment<byte> Packed)
{
    /// <summary>Expands only as much as <paramref name="read"/> asks for, which must be all of it.</summary>
    /// <param name="read">Throws <see cref="FormatException"/> with what is wrong.</param>
    /// <exception cref="InvalidDataException">The content breaks the format's rules. The message is for the user.</exception>
    public T Read<T>(Func<BinaryReader, T> read)
    {
        MemoryStream packed = new(Packed.Array!, Packed.Offset, Packed.Count, writable: false);
        using BinaryReader content = new(new BufferedStream(new ZLibStream(packed, CompressionMode.Decompress), 1 << 16));
        try
        {
            T result = read(content);
            return content.BaseStream.ReadByte() < 0 ? result : throw new FormatException("it goes on after its last value");
        }
        catch (EndOfStreamException)
        {
            throw SectionFile.Invalid($"section {Tag} ends too soon");
        }
        catch (Exception e) when (e is InvalidDataException or IOException)
        {
            throw SectionFile.Invalid($"section {Tag} cannot be expanded");
        }
        catch (FormatException e)
        {
            throw SectionFile.Invalid($"in section {Tag}, {e.Message.TrimEnd('.')}");
        }
    }

    /// <inheritdoc cref="Read{T}"/>
    public void Read(Action<BinaryReader> read) => Read(content =>
    {
        read(content);
        return true;
    });
}
