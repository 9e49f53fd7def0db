// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/occupancy.h"
#include "dsp/spur_canceller.h"
#include "modem/frame.h"

#include <string>

namespace gr::jpradio {

/*!
 * Every frame of some modulations in a stream of complex samples, at any frequency in it.
 *
 * All decisions fall at fixed sample counts, so the way that the input is cut into calls
 * of push() does not change the result.
 */
class band_demodulator
{
public:
    /*!
     * \param rate_hz one that spectrum_history takes
     * \param modulations of "4fsk", "pi4qpsk" and "rzssb"; none stands for those three. Our own
     *        formats are "link-gfsk", "link-4fsk" and "rc-gfsk". Each may be named once.
     * \param audio the samples' real part is an FM discriminator's output, and so 4FSK
     * \param voice whether RZ SSB's audio is wanted, and not only its length
     * \throws std::invalid_argument otherwise
     */
    band_demodulator(double rate_hz,
                     const std::vector<std::string>& modulations,
                     bool audio,
                     bool voice = true);

    //! One for DCR's 4FSK that does not look under the calls that it reads.
    static std::unique_ptr<band_demodulator> for_one_station(double rate_hz);

    //! One that reads nothing, for the sake of its history.
    static std::unique_ptr<band_demodulator> without_modulations(double rate_hz);

    //! Its place among the receivers of a band. Frequencies and times are the band's.
    struct assignment {
        std::shared_ptr<const occupancy> others;
        int reader = 0;
        double low_hz = -HUGE_VAL, high_hz = HUGE_VAL; //!< Where it searches
        double center_hz = 0;                          //!< Of its own input
        double speed = 1;                              //!< Its seconds in one of the band's
    };
    void assign(const assignment& place) { d_place = place; }

    spectrum_history& history() { return d_history; }

    //! How many more samples it takes before the next search.
    int64_t missing() const;

    //! Returns the frames that these samples complete: in order for any one signal.
    std::vector<frame> push(const cfloat* samples, size_t count);

    //! In place of that many zeros, at no cost. Only before the first push().
    //! \throws std::invalid_argument otherwise
    void skip(int64_t count);

    //! Ends the input and returns the frames that were still held. Unless `wholly`, it stops once
    //! the history has the last sample, and another call gives the rest.
    std::vector<frame> finish(bool wholly = true);

    //! No frame that is still to come starts before this.
    double settled_s() const;

    //! How long anything at all stood out of the noise.
    double busy_s() const { return d_busy_s; }

private:
    band_demodulator(double rate_hz, bool audio);

    std::vector<spectral_peak> find_signals(double now_s);
    bool is_explained(const spectral_peak& seen,
                      double now_s,
                      const synchroniser* but_for = nullptr) const;
    bool is_assigned(const spectral_peak& seen, double now_s) const;
    void end_period(std::vector<frame>& out);

    double d_rate_hz;
    bool d_audio;
    spectrum_history d_history;
    int d_period_blocks;
    spur_canceller d_canceller;
    signal_finder d_finder;
    std::vector<std::unique_ptr<synchroniser>> d_synchronisers;
    assignment d_place;
    bool d_has_ended = false;
    double d_end_s = 0;
    int64_t d_samples = 0;
    double d_busy_s = 0;
};

} // namespace gr::jpradio
