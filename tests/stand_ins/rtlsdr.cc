// SPDX-License-Identifier: GPL-3.0-or-later
// In the place of librtlsdr 0.6.0, with an R820T.
//
// Settings: product NAME; fails_to_tune 1.
#include "bench.h"

#include <rtl-sdr.h>
#include <atomic>
#include <cstring>
#include <memory>

namespace {
constexpr int no_device = -4, busy = -6; // libusb's
constexpr int gains[] = { 0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                          280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496 };
} // namespace

struct rtlsdr_dev {
    bench radio{ "rtlsdr" };
    std::atomic<uint32_t> hz = 0, rate = 0;
    std::atomic<bool> is_streaming = false;
    int gain = 0, ppm = 0;

    int set(const char* key, double value)
    {
        if (!radio.is_plugged()) {
            std::fputs("rtlsdr_demod_write_reg failed with -4\n", stderr);
            return no_device;
        }
        radio.note(key, value);
        return 0;
    }
};

uint32_t rtlsdr_get_device_count() { return bench("rtlsdr").is_plugged(); }
const char* rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U OEM"; }
int rtlsdr_get_device_usb_strings(uint32_t index, char* maker, char* product, char* serial)
{
    if (index >= rtlsdr_get_device_count())
        return -2;
    const std::string name = bench("rtlsdr").text("product", "RTL2838UHIDIR");
    const std::pair<char*, const char*> texts[] = { { maker, "Realtek" },
                                                    { product, name.c_str() },
                                                    { serial, "00000001" } };
    for (const auto& [place, text] : texts)
        if (place)
            std::snprintf(place, 256, "%s", text);
    return 0;
}
int rtlsdr_get_index_by_serial(const char* serial)
{
    return !rtlsdr_get_device_count() ? -2 : std::strcmp(serial, "00000001") ? -3 : 0;
}

int rtlsdr_open(rtlsdr_dev_t** device, uint32_t index)
{
    auto opened = std::make_unique<rtlsdr_dev>();
    if (index || !opened->radio.is_plugged())
        return -1;
    if (!opened->radio.claim()) {
        std::fprintf(stderr, "usb_claim_interface error %d\n", busy);
        return busy;
    }
    std::fputs("Found Rafael Micro R820T tuner\n", stderr);
    *device = opened.release();
    return 0;
}
int rtlsdr_close(rtlsdr_dev_t* device)
{
    delete device;
    return 0;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, uint32_t hz)
{
    const bool fails = device->radio.number("fails_to_tune") || hz < 24e6 || hz > 1766e6;
    if (fails)
        std::fputs("r82xx_set_freq: failed=-1\n", stderr);
    const int error = fails ? -1 : device->set("rx_frequency", hz);
    device->hz = error ? 0 : hz;
    return error;
}
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device) { return device->hz; }
int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, uint32_t rate)
{
    if (rate <= 225000 || rate > 3200000 || (rate > 300000 && rate <= 900000))
        return -EINVAL;
    return device->set("rx_rate", device->rate = rate);
}
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device) { return device->rate; }
int rtlsdr_set_freq_correction(rtlsdr_dev_t* device, int ppm)
{
    return ppm == device->ppm ? -2 : device->set("ppm", device->ppm = ppm);
}
int rtlsdr_get_freq_correction(rtlsdr_dev_t* device) { return device->ppm; }

rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }
int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* tenths)
{
    if (tenths)
        std::copy(std::begin(gains), std::end(gains), tenths);
    return std::size(gains);
}
int rtlsdr_set_tuner_gain(rtlsdr_dev_t* device, int tenths)
{
    device->gain = tenths;
    return device->set("rx_gain", *std::lower_bound(gains, std::end(gains) - 1, tenths) / 10.);
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t* device) { return device->gain; }
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t* device, int on) { return device->set("manual", on); }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t* device, uint32_t hz)
{
    return device->set("rx_bandwidth", hz);
}
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int) { return 0; }
int rtlsdr_set_agc_mode(rtlsdr_dev_t* device, int on) { return device->set("agc", on); }
int rtlsdr_set_bias_tee(rtlsdr_dev_t* device, int on) { return device->set("bias", on); }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t* device, int on) { return device->set("direct", on); }
int rtlsdr_set_testmode(rtlsdr_dev_t* device, int on) { return device->set("test_mode", on); }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int) { return -2; }
int rtlsdr_set_xtal_freq(rtlsdr_dev_t* device, uint32_t hz, uint32_t)
{
    return device->set("crystal", hz);
}
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }

// It returns when it is cancelled, or the cable is pulled.
int rtlsdr_read_async(
    rtlsdr_dev_t* device, rtlsdr_read_async_cb_t callback, void* context, uint32_t, uint32_t length)
{
    if (device->is_streaming.exchange(true))
        return -2;
    std::vector<unsigned char> bytes(length && length % 512 == 0 ? length : 262144);
    device->set("rx_buffer", bytes.size() / 2);
    for (double time_s = now_s(); device->is_streaming;) {
        const double rate = device->rate, end_s = time_s + bytes.size() / 2 / rate;
        sleep_until(end_s);
        if (!device->radio.is_plugged()) {
            std::fputs("cb transfer status: 5, canceling...\n", stderr);
            break;
        }
        device->radio.hear(time_s, device->hz, rate, 128, 128, bytes.data(), bytes.size() / 2);
        callback(bytes.data(), bytes.size(), context);
        time_s = end_s;
    }
    device->is_streaming = false;
    return 0;
}
// Too early, it does nothing.
int rtlsdr_cancel_async(rtlsdr_dev_t* device)
{
    return device->is_streaming.exchange(false) ? 0 : -2;
}
