// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/baseband.h"
#include "dsp/direct_fft.h"
#include "dsp/noise_blanker.h"
#include "dsp/tone.h"

#include <gnuradio/fft/fft.h>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

namespace gr::jpradio {

/*!
 * The last half second of a wideband stream, kept as overlapped FFTs.
 *
 * Any narrow channel of any part of that time can be cut out afterwards by overlap-save,
 * at the cost of a few small inverse FFTs. A channel that nobody asks for costs nothing.
 */
class spectrum_history
{
public:
    static constexpr double min_rate_hz = 8e3;
    static constexpr double max_rate_hz = 64e6;
    static constexpr double depth_s = 0.42;

    //! A low-pass filter in the form that extract() applies.
    struct filter {
        std::vector<float> taps;   //!< At the rate that extract() gives
        std::vector<float> gains;  //!< From the lowest bin to the highest
        double noise_bandwidth_hz; //!< Two-sided
    };

    //! \throws std::invalid_argument outside min_rate_hz to max_rate_hz.
    spectrum_history(double rate_hz, bool blanks_impulses);

    //! What is read from the history lacks these. A spur_canceller keeps them.
    std::vector<tone> tones;

    //! Takes samples up to the end of the current block and returns how many.
    //! NaN, infinite and absurdly large samples count as zero.
    size_t push(const cfloat* samples, size_t count);

    //! In place of that many zeros, at no cost. Only before the first push().
    void skip(int64_t count);

    int64_t blocks() const { return d_blocks; }
    int held_blocks() const { return std::min<int64_t>(d_blocks, d_depth); }
    double block_s() const { return d_hop / d_rate_hz; }
    //! Time up to which extract() has data.
    double end_s() const { return d_blocks * block_s(); }
    int bins() const { return d_size; }
    double bin_hz() const { return d_rate_hz / d_size; }
    int hop() const { return d_hop; }
    //! Samples that it takes to complete the current block.
    int missing() const { return d_size - d_filled; }
    //! Of a block that is held, 0 Hz first.
    const cfloat* spectrum(int64_t block) const;
    //! The newest block's spectrum.
    const cfloat* newest() const { return spectrum(d_blocks - 1); }

    //! Some bins of some blocks, a block after another, less the DC offset and all tones but one.
    std::vector<cfloat>
    cleaned_bins(int first, int count, int64_t first_block, int blocks, const tone* kept = nullptr);

    //! The power of such bins through a Hann window, summed over the blocks.
    std::vector<float> power(int first, int count, int64_t first_block, int blocks);

    //! Half amplitude at `cutoff_hz` (at most 5 kHz); 60 dB down 600 Hz further out.
    filter design(double cutoff_hz) const;

    //! A root raised cosine, as long as the overlap allows.
    filter design_matched(double symbol_rate_hz, double roll_off) const;

    //! Cuts out the channel at the bin nearest `center_hz`, less the recorder's DC
    //! offset and the tones. Times that the history does not hold read as zeros.
    void extract(double center_hz, const filter& shape, double from_s, double to_s, baseband& out);

    //! As extract() with `wide`, unless that lets in more than noise could, which must be a
    //! strong neighbour's; then with `narrow`.
    void extract_either(double center_hz,
                        const filter& wide,
                        const filter& narrow,
                        double from_s,
                        double to_s,
                        baseband& out);

private:
    filter design(const std::function<double(double)>& pulse, double beta, double edge_hz) const;
    void transform();
    cfloat dc_bin();

    //! For each tone in or near some bins, what it puts in them for each unit of amplitude.
    using leakages = std::vector<std::pair<const tone*, std::vector<cfloat>>>;
    leakages leakage_into(int first, int count, const tone* kept) const;
    void read_bins(int64_t block, int first, int count, const leakages& less, cfloat* out);

    double d_rate_hz;
    int d_size;     // Of the forward FFT
    int d_out_size; // Of the inverse FFT
    int d_margin;   // Samples at each end of a block that circular convolution spoils
    int d_hop;
    int d_depth; // Blocks kept
    int d_filled;
    float d_peak = 0; // Of the block being filled
    int64_t d_blocks = 0;
    direct_fft d_inverse;
    volk::vector<cfloat> d_channel_bins, d_channel;
    volk::vector<cfloat> d_input, d_blanked;
    volk::vector<cfloat> d_spectra;
    direct_fft d_forward;
    std::optional<noise_blanker> d_blanker;
    std::vector<cfloat> d_dc_bins, d_bins;
    baseband d_spare;
    cfloat d_dc;
    int64_t d_dc_block = 0;
};

} // namespace gr::jpradio
