// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::jpradio {

//! How many items are left on an input of a running block once that has ended; -1 before.
inline int unread_at_end(const gr::block& running, int port)
{
    const auto detail = running.detail();
    if (!detail)
        throw std::invalid_argument("this block is not running");
    const auto reader = detail->input(port);
    gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? reader->items_available() : -1;
}

} // namespace gr::jpradio
