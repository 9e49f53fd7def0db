// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"
#include "modem/fsk4/source.h"

namespace gr::jpradio::fsk4 {

/*!
 * The output of an FM discriminator, at any level, offset and polarity.
 *
 * A sync word gives those three. The audio then modulates a carrier again, so that the
 * same trellis reads it, and the discriminator's clicks are whole turns of phase once more.
 */
class audio_source : public source
{
public:
    //! The audio is the real part of `history`.
    explicit audio_source(spectrum_history& history);

    std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) override;
    void extract(const lock& at, double from_s, double to_s, baseband& out) override;
    lock first_guess(const spectral_peak&) const override { return { 0, 0, 1, false, { 0, 1 } }; }
    void discriminate(const lock& at,
                      double first_s,
                      int count,
                      std::vector<float>& hz,
                      std::vector<float>& power) override;
    bool extract_steadied(const lock&, const std::vector<float>&, baseband&) override
    {
        return false;
    }
    float wideband_snr(const lock&) override { return 0; }

private:
    sync_hit regress(int position, bool with_preamble) const;

    spectrum_history& d_history;
    spectrum_history::filter d_narrow, d_flat, d_wide;
    std::vector<float> d_channel_taps;
    baseband d_audio;
    split_samples d_samples;
};

} // namespace gr::jpradio::fsk4
