// SPDX-License-Identifier: GPL-3.0-or-later
// In the place of libiio 0.24, with a Pluto on USB behind it.
//
// Settings: ad9364 1; most_gain_db DB; sends_to FILE and hears FILE, for a pair at one rate.
#include "bench.h"

#include <iio.h>
#include <atomic>
#include <cstring>
#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace {
constexpr int kernel_buffers = 4;
constexpr uint32_t status_register = 0x80000088, underflow = 1, overflow = 4;
constexpr char uri[] = "usb:1.2.5";

template <typename T>
T* failed(int number)
{
    errno = number;
    return nullptr;
}
} // namespace

struct iio_channel {
    iio_device* device;
    std::string id;
    bool is_output, is_enabled = false;
    // The name in sysfs of each attribute
    std::map<std::string, std::string> files = {};
};

struct iio_device {
    iio_context* context = nullptr;
    std::string name;
    std::list<iio_channel> channels;
    std::atomic<bool> has_buffer = false;
    std::atomic<uint32_t> status = 0;
};

struct iio_context {
    bench radio{ "pluto" };
    iio_device devices[3];
    std::mutex mutex;
    std::map<std::string, std::string> values = { { "sampling_frequency", "30720000" } };

    iio_context()
    {
        const char* names[] = { "ad9361-phy", "cf-ad9361-lpc", "cf-ad9361-dds-core-lpc" };
        for (int i = 0; i < 3; i++)
            devices[i].context = this, devices[i].name = names[i];
        values["out_altvoltage0_RX_LO_frequency_available"] =
            radio.number("ad9364") ? "[70000000 1 6000000000]" : "[325000000 1 3800000000]";
        for (const bool out : { false, true }) {
            const std::string way = out ? "out" : "in", number = std::to_string(out);
            for (const char* id : { "voltage0", "voltage1" })
                devices[1 + out].channels.push_back({ &devices[1 + out], id, out });
            iio_channel signal{ devices, "voltage0", out };
            for (const char* own : { "hardwaregain", "gain_control_mode", "rf_port_select" })
                signal.files[own] = way + "_voltage0_" + own;
            for (const char* shared : { "rf_bandwidth",
                                        "sampling_frequency",
                                        "filter_fir_en",
                                        "quadrature_tracking_en",
                                        "rf_dc_offset_tracking_en",
                                        "bb_dc_offset_tracking_en" })
                signal.files[shared] = way + "_voltage_" + shared;
            iio_channel oscillator{ devices, "altvoltage" + number, true };
            for (const char* own : { "frequency", "frequency_available", "powerdown" })
                oscillator.files[own] =
                    "out_altvoltage" + number + (out ? "_TX_LO_" : "_RX_LO_") + own;
            devices[0].channels.insert(devices[0].channels.end(), { signal, oscillator });
        }
    }

    double number(const std::string& key)
    {
        std::scoped_lock lock(mutex);
        return std::atof(values[key].c_str());
    }

    // Both directions have one clock. Without its filter, that cannot go below 25/12 MS/s.
    ssize_t write(std::string key, const std::string& text)
    {
        if (!radio.is_plugged())
            return -ENODEV;
        key = key.find("sampling_frequency") == key.npos ? key : "sampling_frequency";
        const bool is_wide = radio.number("ad9364");
        const double low_hz = is_wide ? 70e6 : 325e6, high_hz = is_wide ? 6e9 : 3.8e9;
        const double low_rate = number("in_out_voltage_filter_fir_en") ? 25e6 / 48 : 25e6 / 12;
        const std::map<std::string, std::tuple<const char*, double, double>> limits = {
            { "out_altvoltage0_RX_LO_frequency", { "rx_frequency", low_hz, high_hz } },
            { "out_altvoltage1_TX_LO_frequency", { "tx_frequency", low_hz, high_hz } },
            { "in_voltage0_hardwaregain", { "rx_gain", -3, radio.number("most_gain_db", 71) } },
            { "out_voltage0_hardwaregain", { "tx_gain", -89.75, 0 } },
            { "in_voltage_rf_bandwidth", { "rx_bandwidth", 200e3, 56e6 } },
            { "out_voltage_rf_bandwidth", { "tx_bandwidth", 200e3, 40e6 } },
            { "out_altvoltage1_TX_LO_powerdown", { "tx_powerdown", 0, 1 } },
            { "sampling_frequency", { "rate", low_rate, 61.44e6 } },
        };
        std::scoped_lock lock(mutex);
        if (key == "in_voltage0_hardwaregain" &&
            values["in_voltage0_gain_control_mode"] != "manual")
            return -EOPNOTSUPP;
        if (limits.count(key)) {
            const auto [name, low, high] = limits.at(key);
            const double value = std::atof(text.c_str());
            if (value < low || value > high)
                return -EINVAL;
            radio.note(name, value);
        }
        values[key] = text;
        return text.size() + 1;
    }

    ssize_t read(std::string key, char* text, size_t size)
    {
        key = key.find("sampling_frequency") == key.npos ? key : "sampling_frequency";
        std::scoped_lock lock(mutex);
        if (key == "tx_path_rates")
            return std::snprintf(text,
                                 size,
                                 "BBPLL:768000000 DAC:96000000 T2:48000000 T1:24000000 "
                                 "TF:12000000 TXSAMP:3000000");
        return radio.is_plugged() ? std::snprintf(text, size, "%s", values[key].c_str()) : -ENODEV;
    }
};

struct iio_buffer {
    iio_device* device;
    std::vector<int16_t> values;
    double rate, time_s; // Of the next sample to be read, or when the last one given will have left
    std::string path = {};

    bench& radio() const { return device->context->radio; }
    double length_s() const { return values.size() / 2 / rate; }

    // The air is a sparse file: the sender's frequency, then a sample for each moment.
    off_t place() const { return 8 + 4 * std::llrint((time_s - radio().number("epoch_s")) * rate); }

    void send_to_partner(double hz) const
    {
        const int air = open(radio().text("sends_to").c_str(), O_WRONLY | O_CREAT, 0600);
        if (air < 0)
            return;
        if (pwrite(air, &hz, 8, 0) < 0 || pwrite(air, &values[0], 2 * values.size(), place()) < 0)
            std::abort();
        close(air);
    }

    void hear_partner(double hz)
    {
        std::ifstream air(radio().text("hears"), std::ios::binary);
        std::vector<int16_t> sent(values.size());
        double sent_hz = 0;
        air.read(reinterpret_cast<char*>(&sent_hz), 8).seekg(place());
        air.read(reinterpret_cast<char*>(sent.data()), 2 * sent.size());
        const double radians = 2 * M_PI * (sent_hz - hz) / rate;
        const auto turn = std::polar(1., radians);
        auto mixer = std::polar(1 / 32., radians * (place() / 4));
        for (size_t i = 0; i < sent.size() && std::abs(radians) < M_PI; i += 2, mixer *= turn) {
            const auto sample = mixer * std::complex<double>(sent[i], sent[i + 1]);
            values[i] += std::lrint(sample.real()), values[i + 1] += std::lrint(sample.imag());
        }
    }
};

iio_scan_context* iio_create_scan_context(const char* backend, unsigned)
{
    // With no backend named, the real one searches the network too.
    const bool is_usb = backend && !std::strncmp(backend, "usb", 3);
    bench("pluto").note("network_search", !is_usb);
    return reinterpret_cast<iio_scan_context*>(new bool(is_usb));
}
void iio_scan_context_destroy(iio_scan_context* scan) { delete reinterpret_cast<bool*>(scan); }
ssize_t iio_scan_context_get_info_list(iio_scan_context* scan, iio_context_info*** list)
{
    *list = new iio_context_info* [2] { reinterpret_cast<iio_context_info*>(scan), nullptr };
    return *reinterpret_cast<bool*>(scan) && bench("pluto").is_plugged();
}
void iio_context_info_list_free(iio_context_info** list) { delete[] list; }
const char* iio_context_info_get_uri(const iio_context_info*) { return uri; }
const char* iio_context_info_get_description(const iio_context_info*)
{
    return "0456:b673 (Analog Devices Inc. PlutoSDR (ADALM-PLUTO)), serial=1044";
}

iio_context* iio_create_context_from_uri(const char* wanted)
{
    auto context = std::make_unique<iio_context>();
    if (std::strcmp(wanted, uri) || !context->radio.is_plugged())
        return failed<iio_context>(ENODEV);
    return context->radio.claim() ? context.release() : failed<iio_context>(EBUSY);
}
iio_context* iio_create_default_context() { return failed<iio_context>(ENOSYS); }
iio_context* iio_create_network_context(const char*) { return failed<iio_context>(ENOSYS); }
void iio_context_destroy(iio_context* context) { delete context; }
int iio_context_set_timeout(iio_context*, unsigned) { return 0; }
unsigned iio_context_get_devices_count(const iio_context*) { return 3; }
iio_device* iio_context_get_device(const iio_context* context, unsigned index)
{
    return const_cast<iio_device*>(&context->devices[index]);
}
iio_device* iio_context_find_device(const iio_context* context, const char* name)
{
    for (const auto& device : context->devices)
        if (device.name == name)
            return const_cast<iio_device*>(&device);
    return nullptr;
}

const char* iio_device_get_name(const iio_device* device) { return device->name.c_str(); }
unsigned iio_device_get_channels_count(const iio_device* device) { return device->channels.size(); }
iio_channel* iio_device_get_channel(const iio_device* device, unsigned index)
{
    return const_cast<iio_channel*>(&*std::next(device->channels.begin(), index));
}
iio_channel* iio_device_find_channel(const iio_device* device, const char* id, bool is_output)
{
    for (const auto& channel : device->channels)
        if (channel.id == id && channel.is_output == is_output)
            return const_cast<iio_channel*>(&channel);
    return nullptr;
}
int iio_device_identify_filename(const iio_device* device,
                                 const char* file,
                                 iio_channel** found,
                                 const char** attribute)
{
    for (const auto& channel : device->channels)
        for (const auto& [name, own_file] : channel.files)
            if (own_file == file) {
                *found = const_cast<iio_channel*>(&channel), *attribute = name.c_str();
                return 0;
            }
    return -EINVAL;
}
int iio_device_reg_read(iio_device* device, uint32_t address, uint32_t* value)
{
    *value = address == status_register ? device->status.load() : 0;
    return device->context->radio.is_plugged() ? 0 : -ENODEV;
}
// Writing a one clears that flag.
int iio_device_reg_write(iio_device* device, uint32_t address, uint32_t value)
{
    device->status &= address == status_register ? ~value : ~0u;
    return device->context->radio.is_plugged() ? 0 : -ENODEV;
}

void iio_channel_enable(iio_channel* channel) { channel->is_enabled = true; }
void iio_channel_disable(iio_channel* channel) { channel->is_enabled = false; }
bool iio_channel_is_enabled(const iio_channel* channel) { return channel->is_enabled; }
void iio_channel_convert(const iio_channel*, void* to, const void* from) { memcpy(to, from, 2); }
void iio_channel_convert_inverse(const iio_channel*, void* to, const void* from)
{
    memcpy(to, from, 2);
}
const iio_data_format* iio_channel_get_data_format(const iio_channel*)
{
    static const iio_data_format format{ 16, 12, 0, true, false, false, false, 1, 1 };
    return &format;
}

iio_buffer* iio_device_create_buffer(const iio_device* given, size_t count, bool)
{
    auto* device = const_cast<iio_device*>(given);
    if (!device->context->radio.is_plugged())
        return failed<iio_buffer>(ENODEV);
    if (!count || !device->channels.front().is_enabled || !device->channels.back().is_enabled)
        return failed<iio_buffer>(EINVAL);
    if (device->has_buffer.exchange(true))
        return failed<iio_buffer>(EBUSY);
    const double rate = device->context->number("sampling_frequency");
    return new iio_buffer{ device, std::vector<int16_t>(2 * count), rate, now_s() };
}
// What is still queued is never sent.
void iio_buffer_destroy(iio_buffer* buffer)
{
    if (!buffer->path.empty()) {
        const int64_t unsent = std::max(buffer->time_s - now_s(), 0.) * buffer->rate;
        const int64_t size = std::filesystem::file_size(buffer->path);
        std::filesystem::resize_file(buffer->path, std::max<int64_t>(size - 4 * unsent, 0));
        buffer->radio().note("tx_active", 0);
    }
    buffer->device->has_buffer = false;
    delete buffer;
}
void iio_buffer_cancel(iio_buffer*) {}

ssize_t iio_buffer_refill(iio_buffer* buffer)
{
    iio_context& context = *buffer->device->context;
    const double lost_s = now_s() - buffer->time_s - kernel_buffers * buffer->length_s();
    if (lost_s > 0) {
        buffer->time_s += lost_s;
        buffer->device->status |= overflow;
    }
    sleep_until(buffer->time_s + buffer->length_s());
    if (!context.radio.is_plugged())
        return -ENODEV;
    const double hz = context.number("out_altvoltage0_RX_LO_frequency");
    auto& values = buffer->values;
    context.radio.hear(buffer->time_s, hz, buffer->rate, 2048, 0, values.data(), values.size() / 2);
    buffer->hear_partner(hz);
    buffer->time_s += buffer->length_s();
    return 2 * values.size();
}

ssize_t iio_buffer_push(iio_buffer* buffer)
{
    sleep_until(buffer->time_s - (kernel_buffers - 1) * buffer->length_s());
    if (!buffer->radio().is_plugged())
        return -ENODEV;
    const double gap_s = std::max(now_s() - buffer->time_s, 0.);
    const bool is_first = buffer->path.empty();
    buffer->device->status |= gap_s ? underflow : 0;
    buffer->time_s += gap_s;
    if (is_first) {
        buffer->path = buffer->radio().next_sent();
        buffer->radio().note("tx_active", 1, buffer->time_s);
    }
    std::ofstream air(buffer->path, std::ios::binary | std::ios::app);
    if (gap_s && !is_first) {
        air << std::string(4 * std::lrint(gap_s * buffer->rate), 0);
        buffer->radio().note("tx_gap", gap_s);
    }
    for (auto& value : buffer->values)
        value &= ~15; // The converter has 12 bits.
    buffer->send_to_partner(buffer->device->context->number("out_altvoltage1_TX_LO_frequency"));
    air.write(reinterpret_cast<char*>(buffer->values.data()), 2 * buffer->values.size());
    buffer->time_s += buffer->length_s();
    return 2 * buffer->values.size();
}

void* iio_buffer_start(const iio_buffer* buffer)
{
    return const_cast<int16_t*>(buffer->values.data());
}
void* iio_buffer_first(const iio_buffer* buffer, const iio_channel* channel)
{
    return static_cast<int16_t*>(iio_buffer_start(buffer)) + (channel->id == "voltage1");
}
void* iio_buffer_end(const iio_buffer* buffer)
{
    return static_cast<int16_t*>(iio_buffer_start(buffer)) + buffer->values.size();
}
ptrdiff_t iio_buffer_step(const iio_buffer*) { return 4; }
void iio_strerror(int number, char* text, size_t size)
{
    std::snprintf(text, size, "%s", std::strerror(number));
}

const char* iio_channel_find_attr(const iio_channel* channel, const char* name)
{
    return channel && channel->files.count(name) ? name : nullptr;
}
ssize_t iio_channel_attr_write(const iio_channel* channel, const char* name, const char* text)
{
    return iio_channel_find_attr(channel, name)
               ? channel->device->context->write(channel->files.at(name), text)
               : -ENOENT;
}
ssize_t iio_channel_attr_read(const iio_channel* channel, const char* name, char* text, size_t size)
{
    return iio_channel_find_attr(channel, name)
               ? channel->device->context->read(channel->files.at(name), text, size)
               : -ENOENT;
}
const char* iio_device_find_attr(const iio_device*, const char* name) { return name; }
ssize_t iio_device_attr_write(const iio_device* device, const char* name, const char* text)
{
    return device->context->write(name, text);
}
ssize_t iio_device_attr_read(const iio_device* device, const char* name, char* text, size_t size)
{
    return device->context->read(name, text, size);
}
ssize_t iio_device_attr_write_raw(const iio_device* device, const char* name, const void*, size_t)
{
    return device->context->write(name, "");
}
ssize_t iio_device_buffer_attr_write(const iio_device*, const char*, const char*)
{
    return -ENOENT;
}
ssize_t iio_device_debug_attr_write(const iio_device*, const char*, const char*) { return -ENOENT; }
ssize_t iio_device_debug_attr_read(const iio_device*, const char*, char*, size_t)
{
    return -ENOENT;
}

#define TYPED(owner, prefix, suffix, type)                                                         \
    int prefix##_write_##suffix(const owner* it, const char* name, type value)                     \
    {                                                                                              \
        const auto text = std::to_string(value);                                                   \
        return std::min<ssize_t>(prefix##_write(it, name, text.c_str()), 0);                       \
    }                                                                                              \
    int prefix##_read_##suffix(const owner* it, const char* name, type* value)                     \
    {                                                                                              \
        char text[64] = "";                                                                        \
        const ssize_t result = prefix##_read(it, name, text, sizeof text);                         \
        *value = std::atof(text);                                                                  \
        return std::min<ssize_t>(result, 0);                                                       \
    }
#define ALL_TYPES(owner, prefix)                                                                   \
    TYPED(owner, prefix, bool, bool)                                                               \
    TYPED(owner, prefix, longlong, long long)                                                      \
    TYPED(owner, prefix, double, double)

ALL_TYPES(iio_channel, iio_channel_attr)
ALL_TYPES(iio_device, iio_device_attr)
ALL_TYPES(iio_device, iio_device_debug_attr)
