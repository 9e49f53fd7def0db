// SPDX-License-Identifier: GPL-3.0-or-later
// In the place of libhackrf 2022.09.1.
//
// Settings: usb_gaps 1 leaves a gap when the host is later than all four transfers, as a real one
// does. Otherwise it catches up, so that a test does not depend on the scheduler.
#include "bench.h"

#include <libhackrf/hackrf.h>
#include <atomic>
#include <cstring>
#include <deque>
#include <memory>

namespace {
constexpr int transfers = 4, transfer_bytes = 262144;
constexpr uint32_t filters_khz[] = { 1750, 2500,  3500,  5000,  5500,  6000,  7000,  8000,
                                     9000, 10000, 12000, 14000, 15000, 20000, 24000, 28000 };
} // namespace

struct hackrf_device {
    bench radio{ "hackrf" };
    std::atomic<double> hz = 900e6, rate = 10e6;
    std::atomic<bool> is_streaming = false;
    std::thread thread;

    int set(const char* key, double value, bool is_valid = true)
    {
        if (!is_valid)
            return HACKRF_ERROR_INVALID_PARAM;
        if (!radio.is_plugged())
            return HACKRF_ERROR_LIBUSB;
        radio.note(key, value);
        return HACKRF_SUCCESS;
    }

    double transfer_s() const { return transfer_bytes / 2 / rate; }

    // A pulled cable ends the callbacks, and tells nobody.
    bool goes_on_at(double time_s)
    {
        while (is_streaming && now_s() < time_s)
            sleep_until(std::min(time_s, now_s() + 0.002));
        if (!radio.is_plugged())
            is_streaming = false;
        return is_streaming;
    }

    void receive(hackrf_sample_block_cb_fn callback, void* context)
    {
        std::vector<uint8_t> bytes(transfer_bytes);
        hackrf_transfer transfer{ this,           bytes.data(), transfer_bytes,
                                  transfer_bytes, context,      nullptr };
        for (double time_s = now_s(); goes_on_at(time_s + transfer_s()); time_s += transfer_s()) {
            auto* out = reinterpret_cast<int8_t*>(bytes.data());
            // After a long stop the backlog comes at once, faster than any reader can take it.
            if (now_s() < time_s + 0.8)
                radio.hear(time_s, hz, rate, 128, 0, out, transfer_bytes / 2);
            if (callback(&transfer))
                is_streaming = false;
        }
    }

    std::string fill(hackrf_sample_block_cb_fn callback, void* context)
    {
        std::string bytes(transfer_bytes, 0);
        auto* start = reinterpret_cast<uint8_t*>(bytes.data());
        hackrf_transfer transfer{ this, start, transfer_bytes, transfer_bytes, nullptr, context };
        if (callback(&transfer))
            is_streaming = false;
        return bytes;
    }

    // The transfers that are under way when it stops are cancelled.
    void send(hackrf_sample_block_cb_fn callback,
              void* context,
              std::deque<std::string> queue,
              double time_s)
    {
        std::ofstream air(radio.next_sent(), std::ios::binary);
        while (goes_on_at(time_s += transfer_s())) {
            const double gap_s = now_s() - time_s - (transfers - 1) * transfer_s();
            const bool has_gap = gap_s > 0 && radio.number("usb_gaps");
            for (int i = 0; i < (has_gap ? transfers : 1); i++) {
                air << queue.front() << std::flush;
                queue.pop_front();
                queue.push_back(fill(callback, context));
            }
            if (has_gap) {
                air << std::string(2 * std::lrint(gap_s * rate), 0);
                radio.note("tx_gap", gap_s);
                time_s += gap_s + (transfers - 1) * transfer_s();
            }
        }
    }

    int stop(const char* key)
    {
        is_streaming = false;
        if (thread.joinable())
            thread.join();
        return set(key, 0);
    }
};

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }

hackrf_device_list_t* hackrf_device_list()
{
    auto* list = new hackrf_device_list_t{};
    list->devicecount = bench("hackrf").is_plugged();
    return list;
}
void hackrf_device_list_free(hackrf_device_list_t* list) { delete list; }

int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    auto opened = std::make_unique<hackrf_device>();
    if (!opened->radio.is_plugged())
        return HACKRF_ERROR_NOT_FOUND;
    if (!opened->radio.claim())
        return HACKRF_ERROR_LIBUSB;
    *device = opened.release();
    return HACKRF_SUCCESS;
}
int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial(nullptr, device);
}
int hackrf_close(hackrf_device* device)
{
    const int result = device->stop("closed");
    delete device;
    return result;
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    if (device->thread.joinable())
        return HACKRF_ERROR_BUSY;
    if (const int error = device->set("rx_active", 1))
        return error;
    device->is_streaming = true;
    device->thread = std::thread(&hackrf_device::receive, device, callback, context);
    return HACKRF_SUCCESS;
}
// All the transfers are filled before it returns.
int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    if (device->thread.joinable())
        return HACKRF_ERROR_BUSY;
    if (const int error = device->set("tx_active", 1))
        return error;
    const double start_s = now_s();
    device->is_streaming = true;
    std::deque<std::string> queue;
    while (queue.size() < transfers)
        queue.push_back(device->fill(callback, context));
    device->thread = std::thread(&hackrf_device::send, device, callback, context, queue, start_s);
    return HACKRF_SUCCESS;
}
int hackrf_stop_rx(hackrf_device* device) { return device->stop("rx_active"); }
int hackrf_stop_tx(hackrf_device* device) { return device->stop("tx_active"); }
int hackrf_is_streaming(hackrf_device* device)
{
    return device->is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

int hackrf_set_freq(hackrf_device* device, uint64_t hz)
{
    return device->set("frequency", device->hz = hz);
}
// It also chooses a filter.
int hackrf_set_sample_rate(hackrf_device* device, double rate)
{
    hackrf_set_baseband_filter_bandwidth(device, hackrf_compute_baseband_filter_bw(0.75 * rate));
    return device->set("rate", device->rate = rate);
}
int hackrf_set_baseband_filter_bandwidth(hackrf_device* device, uint32_t hz)
{
    return device->set("bandwidth", hz);
}
int hackrf_set_lna_gain(hackrf_device* device, uint32_t db)
{
    return device->set("lna_gain", db & ~7, db <= 40);
}
int hackrf_set_vga_gain(hackrf_device* device, uint32_t db)
{
    return device->set("vga_gain", db & ~1, db <= 62);
}
int hackrf_set_txvga_gain(hackrf_device* device, uint32_t db)
{
    return device->set("tx_gain", db, db <= 47);
}
int hackrf_set_amp_enable(hackrf_device* device, uint8_t on) { return device->set("amp", on); }
int hackrf_set_antenna_enable(hackrf_device* device, uint8_t on) { return device->set("bias", on); }

uint32_t hackrf_compute_baseband_filter_bw(uint32_t hz)
{
    const auto* above = std::upper_bound(filters_khz + 1, std::end(filters_khz), hz / 1000);
    return 1000 * above[-1];
}
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hz)
{
    return hackrf_compute_baseband_filter_bw(std::max(hz, 1u) - 1);
}

int hackrf_board_id_read(hackrf_device*, uint8_t* id)
{
    *id = BOARD_ID_HACKRF_ONE;
    return HACKRF_SUCCESS;
}
const char* hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }
int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = { { 1, 2 }, { 0, 0, 0x12345678, 0x9abcdef0 } };
    return HACKRF_SUCCESS;
}
int hackrf_version_string_read(hackrf_device*, char* version, uint8_t length)
{
    std::snprintf(version, length, "2022.09.1");
    return HACKRF_SUCCESS;
}
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0x51;
    return HACKRF_SUCCESS;
}
const char* hackrf_error_name(hackrf_error error)
{
    return error == HACKRF_ERROR_LIBUSB ? "No such device (it may have been disconnected)"
                                        : "unspecified error";
}
