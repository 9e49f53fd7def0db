// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse_shaper.h"

#include <stdexcept>

namespace gr::jpradio {
pulse_shaper::pulse_shaper(double samples_per_symbol,
                           int reach,
                           const std::function<double(double)>& pulse)
    : d_samples_per_symbol(samples_per_symbol), d_reach(reach), d_is_phase(pulse(reach) > 0.5)
{
    if (!(samples_per_symbol >= 1 && samples_per_symbol < 1e6))
        throw std::invalid_argument("the sample rate does not suit this signal");
    for (int i = 0; i <= 2 * reach; i++)
        for (int knot = 0; knot <= knots; knot++)
            d_pulse.push_back(pulse(reach - i - 0.5 + double(knot) / knots));
}

int64_t pulse_shaper::burst_samples(int64_t symbols) const
{
    return std::ceil((symbols + 2 * d_reach) * d_samples_per_symbol - 1e-6);
}

void pulse_shaper::check_writable() const
{
    if (d_ended)
        throw std::logic_error("the last burst has not been read to its end");
}

void pulse_shaper::write(const std::vector<cfloat>& symbols, bool last)
{
    check_writable();
    if (d_idle) {
        d_symbols.assign(1 + 2 * d_reach, 0);
        d_settled_turns = d_sample = d_written = 0;
        d_symbol = -1;
        d_idle = false;
    }
    d_symbols.insert(d_symbols.end(), symbols.begin(), symbols.end());
    d_written += symbols.size();
    d_ended = last;
    if (last)
        d_symbols.insert(d_symbols.end(), 2 * d_reach, 0);
}

// The waveform is worked out at knots through each symbol, and read between them linearly.
void pulse_shaper::load_symbol()
{
    if (d_is_phase)
        d_settled_turns = std::remainder(d_settled_turns + d_symbols.front().real(), 1);
    d_symbols.pop_front();
    d_symbol++;
    d_re.fill(d_settled_turns);
    d_im.fill(0);
    for (int i = 0; i <= 2 * d_reach; i++) {
        const float* pulse = &d_pulse[i * (knots + 1)];
        add_scaled(pulse, d_symbols[i].real(), knots + 1, d_re.data());
        if (!d_is_phase)
            add_scaled(pulse, d_symbols[i].imag(), knots + 1, d_im.data());
    }
}

size_t pulse_shaper::read(cfloat* out, size_t count)
{
    const int64_t end = d_ended ? burst_samples(d_written) : -1;
    size_t made = 0;
    while (made < count && !d_idle) {
        const double t = position();
        if (t >= d_symbol + 1) {
            if (static_cast<int>(d_symbols.size()) <= 2 * d_reach + 1)
                break;
            load_symbol();
        }
        const float place = (t - d_symbol) * knots;
        const int knot = place;
        const float share = place - knot;
        out[made++] = { d_re[knot] + (d_re[knot + 1] - d_re[knot]) * share,
                        d_im[knot] + (d_im[knot + 1] - d_im[knot]) * share };
        if (++d_sample == end) {
            d_idle = true;
            d_ended = false;
        }
    }
    return made;
}

} // namespace gr::jpradio
