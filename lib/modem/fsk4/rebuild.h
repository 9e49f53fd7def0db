// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/baseband.h"
#include "modem/frame.h"
#include "modem/fsk4/layout.h"

namespace gr::jpradio::fsk4 {

//! Four samples a symbol.
constexpr double rebuild_rate_hz = 4 * symbol_rate_hz;

/*!
 * Takes a frame out of the samples that it was read from, so that a weaker signal shows.
 *
 * Its waveform is made again from its decisions. Timing, deviation and pulse shape are fitted
 * to the samples, and so are a gain and phase that may change within the frame.
 *
 * \param before the frame before it, if that was read: its last pulses reach into this one
 * \param channel at rebuild_rate_hz
 */
void subtract(const layout& form, const frame& strong, const frame* before, baseband& channel);

} // namespace gr::jpradio::fsk4
