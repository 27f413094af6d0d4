using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>What to add to the phase field at a place in a message.</summary>
internal readonly record struct PhaseChange(int BitOffset, int Counts);

/// <summary>Subtracts the ramped corrections from the phases of one message after another.</summary>
internal sealed class PhasePatcher
{
    // Neighbouring fields share bytes, and a load that overlaps a fresh store stalls. So all are read first, and written apart.
    private const int WriteStride = 4;

    private readonly (int BitOffset, int Value)[] _edits = new (int, int)[64];

    public Ramps Ramps { get; } = new();

    public OutcomeCounts Phases { get; } = new();

    /// <param name="lookups">One for each satellite of the index.</param>
    /// <returns>Whether anything has changed.</returns>
    public bool Patch(Span<byte> body, PhaseIndex index, ReadOnlySpan<SatelliteLookup> lookups, MultipathMap? map)
    {
        ReadOnlySpan<(int BitOffset, int Value)> edits = _edits.AsSpan(0, Advance(body, index, lookups, map));
        for (int first = 0, width = index.Field.Width; first < WriteStride; first++)
        {
            for (int i = first; i < edits.Length; i += WriteStride)
            {
                Bits.Write(body, edits[i].BitOffset, width, edits[i].Value);
            }
        }

        return !edits.IsEmpty;
    }

    /// <summary>Makes the changes that were predicted. <see cref="Advance"/> must follow.</summary>
    /// <returns>Whether anything has changed.</returns>
    public static bool Patch(Span<byte> body, in PhaseField field, ReadOnlySpan<PhaseChange> changes)
    {
        // An RTCM 3 phase has at most 24 bits and its lock time behind it, so four bytes always hold it. It is worked on in their top bits.
        (int unused, bool changed) = (32 - field.Width, false);
        for (int first = 0; first < 2; first++)
        {
            for (int i = first; i < changes.Length; i += 2)
            {
                (int offset, int counts) = changes[i];
                Span<byte> bytes = body.Slice(offset >> 3, sizeof(uint));
                uint word = BinaryPrimitives.ReadUInt32BigEndian(bytes);
                int raw = (int)(word << (offset & 7)) & (-1 << unused);
                long result = raw + ((long)counts << unused);
                if (raw != int.MinValue && result is > int.MinValue and <= int.MaxValue)
                {
                    BinaryPrimitives.WriteUInt32BigEndian(bytes, word ^ ((uint)(raw ^ (int)result) >> (offset & 7)));
                    changed = true;
                }
            }
        }

        return changed;
    }

    /// <summary>What will be added to each valid phase of an RTCM 3 message. Ramps and counts stay as they are.</summary>
    /// <returns>The count of changes.</returns>
    public int Predict(PhaseIndex index, ReadOnlySpan<SatelliteLookup> lookups, MultipathMap? map, Span<PhaseChange> changes)
    {
        Ramps.SetTime(index.Tag);
        int count = 0;
        for (int i = 0; i < lookups.Length; i++)
        {
            (Satellite? known, byte first, byte length) = index.Satellites[i];
            foreach (PhaseSlot slot in known is null ? [] : index.Slots.Slice(first, length))
            {
                if (slot.Band is { } band)
                {
                    float target = TargetMm(lookups[i], map, band, out _);
                    int counts = (int)index.Field.Subtract(0, 0.001 * Ramps.Predict(Ramps.PlaceOf(known!.Value), band, target));
                    changes[count] = new PhaseChange(slot.BitOffset, counts);
                    count += counts == 0 ? 0 : 1;
                }
            }
        }

        return count;
    }

    /// <summary>Moves the ramps and the counts on by one message, as it came, and writes nothing.</summary>
    /// <returns>The count of phases that change.</returns>
    public int Advance(ReadOnlySpan<byte> body, PhaseIndex index, ReadOnlySpan<SatelliteLookup> lookups, MultipathMap? map)
    {
        Ramps.SetTime(index.Tag);
        int count = 0;
        ReadOnlySpan<SatelliteSlots> satellites = index.Satellites;
        for (int i = 0; i < satellites.Length; i++)
        {
            ReadOnlySpan<PhaseSlot> slots = index.Slots.Slice(satellites[i].First, satellites[i].Count);
            if (satellites[i].Satellite is { } satellite)
            {
                count = Plan(body, index.Field, Ramps.PlaceOf(satellite), slots, lookups[i], map, count);
            }
            else
            {
                Phases.Add(Outcome.UnknownSignal, slots.Length);
            }
        }

        return count;
    }

    /// <summary>Patches with nothing but the ramps, on their way to zero.</summary>
    public bool Fade(Span<byte> body, PhaseIndex index, Outcome reason)
    {
        Span<SatelliteLookup> lookups = stackalloc SatelliteLookup[index.Satellites.Length];
        lookups.Fill(new SatelliteLookup { Outcome = reason });
        return Patch(body, index, lookups, null);
    }

    // A signal that cannot be corrected still goes through its ramp, toward zero.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float TargetMm(in SatelliteLookup lookup, MultipathMap? map, Band band, out Outcome outcome)
    {
        outcome = lookup.Outcome == Outcome.Corrected && !map!.Has(band) ? Outcome.BandNotMapped : lookup.Outcome;
        return outcome == Outcome.Corrected ? map!.MillimetresAt(lookup.Point, band) : 0;
    }

    /// <returns>The count of edits, with this satellite's.</returns>
    private int Plan(
        ReadOnlySpan<byte> body, in PhaseField field, Ramps.Place rampPlace, ReadOnlySpan<PhaseSlot> slots, in SatelliteLookup lookup,
        MultipathMap? map,
        int count)
    {
        int corrected = 0;
        foreach (ref readonly PhaseSlot slot in slots)
        {
            long raw = Bits.ReadSigned(body, slot.BitOffset, field.Width);
            if (slot.Band is not { } band || !field.IsValid(raw))
            {
                Phases.Add(slot.Band is null ? Outcome.UnknownSignal : Outcome.InvalidPhase);
                continue;
            }

            double metres = 0.001 * Ramps.Approach(rampPlace, band, TargetMm(lookup, map, band, out Outcome outcome));
            long result = field.Subtract(raw, field.InCycles ? metres / band.WavelengthMetres(lookup.GlonassChannel) : metres);
            if (!field.Holds(result))
            {
                outcome = Outcome.WouldOverflow;
            }
            else if (result != raw)
            {
                _edits[count++] = (slot.BitOffset, (int)result);
            }

            if (outcome == Outcome.Corrected)
            {
                corrected++;
            }
            else
            {
                Phases.Add(outcome);
            }
        }

        Phases.Add(Outcome.Corrected, corrected);
        return count;
    }
}
