// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fsk4/layout.h"

/*!
 * What is usually true of the frame that carries a DCR call sign: its digits are decimal, the 44
 * bits after it are zeros, and so is the whole second field. Soft bits here are without whitening.
 */
namespace gr::jpradio::fsk4 {

//! Those bits as known, and the others as 0.
soft_vector usual_bits();

//! By its RICH.
bool may_be_sync_burst(const soft_vector& soft);

//! Whether the word that would hold one has a good CRC.
bool has_call_sign(const soft_vector& soft);

/*!
 * The second try at a call sign whose CRC has failed, taking those zeros as known where the
 * frame bears them out.
 *
 * \param soft the detector's first look; the call sign's bits become certain if it is found
 * \returns the evidence that the zeros add for a call sign, read at either try
 */
float use_zeros(soft_vector& soft, const soft_detector& detect);

//! Gives the RICH of a sync burst to a frame whose own was lost or misread, and whose fields show
//! it is one.
void restore_rich(soft_vector& soft, bool has_sync_word);

} // namespace gr::jpradio::fsk4
