using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Estimates the diffuse field, which is the multipath that no reflector explains, as the coefficients of splines over the sky. This
/// class decides which bands are estimated together, and from what. <see cref="DiffuseDesign"/> relates the coefficients to the data, and
/// <see cref="DiffuseSolver"/> finds their best linear estimate.
/// <para>
/// Three things can join bands. They are "linked" if one signal combines them, as the ionosphere-free phase does. The covariance may say
/// that carriers of nearly one frequency "share" their fields. Or it may have a "common" part, which is one length on all bands.
/// Calibration chooses at most one of these last two.
/// </para>
/// <para>
/// A single carrier's residual is an angle, and a large one wraps at half a cycle. Such a series comes as its sines and its cosines, and
/// each gets a field of its own. For all other series, the "sines" are simply the residuals.
/// </para>
/// </summary>
internal static class DiffuseFit
{
    /// <param name="passes">
    /// Each is one satellite's way across the sky. Their filters, which weigh the samples, must be set for the noise alone, without the
    /// field that is estimated here.
    /// </param>
    /// <param name="linked">The sets of linked bands. A band that is linked to no other is a set by itself.</param>
    /// <param name="start">
    /// An estimate with the same covariance, for the solver to start from. It is emptied, since a fine one is too large to be held twice.
    /// </param>
    public static DiffuseField Run(IReadOnlyList<Pass> passes, DiffuseCovariance covariance, Band[][] linked, DiffuseField? start)
    {
        DiffuseField field = new(covariance);
        long bytesPerBand = sizeof(float) * covariance.Scales.Sum(scale => (long)Lattice.Of(scale.Scale).Nodes);
        foreach (Band[] group in GroupsOf(linked, covariance))
        {
            Band[][] parts = covariance.SharesCarriers ? Array.FindAll(linked, set => group.Contains(set[0])) : [group];
            AddGroup(field, passes, parts, start);

            // The group's solver is no longer needed, and its vectors are large.
            LargeArrays.Release(DiffuseSolver.Vectors * group.Length * bytesPerBand);
        }

        return field;
    }

    /// <summary>Bands that are joined in any of the three ways must be estimated together. All others are kept apart.</summary>
    private static Band[][] GroupsOf(Band[][] linked, DiffuseCovariance covariance)
    {
        Band[] all = [.. linked.SelectMany(set => set)];
        if (covariance.CommonFractions is not null)
        {
            return [all];
        }

        if (!covariance.SharesCarriers)
        {
            return linked;
        }

        // The upper carriers, at about L1's frequency, are too far from the lower ones to share a field. Only a signal can join the two.
        bool linksBothHalves = linked.Any(set => set.DistinctBy(CarrierPair.IsUpper).Count() > 1);
        return linksBothHalves ? [all] : [.. all.GroupBy(CarrierPair.IsUpper).Select(half => half.ToArray())];
    }

    /// <param name="parts">The bands of one group. Where carriers share their fields, each linked set is a part. Else all are one.</param>
    private static void AddGroup(DiffuseField field, IReadOnlyList<Pass> passes, Band[][] parts, DiffuseField? start)
    {
        DiffuseCovariance covariance = field.Covariance;
        Band[] bands = [.. parts.SelectMany(part => part)];
        DiffuseSolver solver = new();
        var design = DiffuseDesign.OfSines(passes, covariance, bands);
        float[] nodeWeights = design.NodeWeights();
        float[] sinesMm = solver.Solve(design, nodeWeights, start?.Sines);

        // A node is one spline, and its weight says roughly how much the data tell of it. The weights also give the error that the map
        // states. But they count the data of all the group's bands alike, so a band would seem as well known as if a like carrier's tracks
        // were its own. With sharing, each part's weights are therefore found from its own data alone, and its error claims nothing for
        // what it learns from the others. Bands that a common part joins do keep the group's weights. That is a limit: one of them with
        // few tracks of its own states too small an error for what is not common.
        foreach (Band[] part in parts)
        {
            float[] ownWeights = parts.Length == 1 ? nodeWeights : DiffuseDesign.OfSines(passes, covariance, part).NodeWeights();
            design.Layout.Store(sinesMm, part, ownWeights, field.Sines);
        }

        // The common part is one length on all bands, and its size was measured on the sines, which equal that length where it is small.
        // A cosine goes with the length's square, and differs with the wavelength, so the same covariance does not hold for it. The
        // cosines get none in its place, which is a simplification. Nor does a signal link their bands, since only single carriers have
        // cosines. That leaves sharing as the only reason to estimate them together.
        DiffuseCovariance withoutCommonPart = covariance with { CommonFractions = null };
        IEnumerable<Band[]> cosineGroups = covariance.SharesCarriers ? [bands] : bands.Chunk(1);
        foreach (Band[] together in cosineGroups)
        {
            design = DiffuseDesign.OfCosines(passes, withoutCommonPart, together);
            if (design.HasData)
            {
                // The weights only speed the solver up here, so those of the sines will do if they are of the same bands.
                float[] weights = together.Length == bands.Length ? nodeWeights : design.NodeWeights();
                float[] cosinesMm = solver.Solve(design, weights, start?.Cosines);
                design.Layout.Store(cosinesMm, together, nodeWeights: null, field.Cosines);
            }
        }
    }
}
