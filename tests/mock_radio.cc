// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device with a HackRF's limits, under a private driver name. It plays cs8 at
// the given frequency and rate, and records what it is given to send.
//
// Arguments: play=FILE play_hz=N play_rate=N record=FILE log=FILE overflow_at=S lose_at=S
// With sdrplay=1, its gains are reductions. With only_rate=N, it has no other.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace {

using cfloat = std::complex<float>;
using steady = std::chrono::steady_clock;
constexpr size_t buffer_samples = 131072;

class mock_radio : public SoapySDR::Device
{
public:
    explicit mock_radio(SoapySDR::Kwargs args) : d_args(std::move(args))
    {
        std::ifstream file(d_args["play"], std::ios::binary);
        const std::vector<char> bytes(std::istreambuf_iterator<char>(file), {});
        for (size_t i = 0; i + 1 < bytes.size(); i += 2)
            d_played.emplace_back(int8_t(bytes[i]) / 128.f, int8_t(bytes[i + 1]) / 128.f);
        std::puts("chatter from the driver");
        std::fflush(stdout);
    }

    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> listAntennas(int, size_t) const override { return { "TX/RX" }; }
    std::vector<std::string> listGains(int, size_t) const override
    {
        if (d_args.count("sdrplay"))
            return { "IFGR", "RFGR" };
        return { "LNA", "AMP", "VGA" };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 47 }; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return { 0, 62 };
    }
    void setGain(int direction, size_t, double db) override { note(direction, "gain", db); }
    void setGain(int direction, size_t, const std::string& name, double db) override
    {
        note(direction, name == "VGA" ? "gain" : name, db);
    }

    std::vector<std::string> listFrequencies(int, size_t) const override { return { "RF" }; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { { 1e6, 6e9 } };
    }
    void setFrequency(
        int direction, size_t, const std::string&, double hz, const SoapySDR::Kwargs&) override
    {
        note(direction, "frequency", d_hz[direction] = hz);
    }
    double getFrequency(int direction, size_t, const std::string&) const override
    {
        return d_hz[direction];
    }

    std::vector<double> listSampleRates(int, size_t) const override
    {
        if (d_args.count("only_rate"))
            return { number("only_rate", 0) };
        std::vector<double> rates;
        for (int mega = 2; mega <= 20; mega++)
            rates.push_back(mega * 1e6);
        return rates;
    }
    void setSampleRate(int direction, size_t, double rate) override
    {
        note(direction, "rate", d_rate[direction] = rate);
    }
    double getSampleRate(int direction, size_t) const override { return d_rate[direction]; }

    std::vector<double> listBandwidths(int, size_t) const override
    {
        return { 200e3, 600e3, 1536e3, 5e6 };
    }
    void setBandwidth(int direction, size_t, double hz) override
    {
        note(direction, "bandwidth", hz);
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(&d_rate[direction]);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return buffer_samples; }
    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (direction_of(stream) == SOAPY_SDR_RX)
            d_read_from = steady::now(), d_read = 0;
        note(direction_of(stream), "active", 1);
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        note(direction_of(stream), "active", 0);
        return 0;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int&,
                   long long&,
                   long timeout_us) override
    {
        const double rate = d_rate[SOAPY_SDR_RX], time_s = d_read / rate;
        if (time_s >= number("lose_at", HUGE_VAL)) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
            return SOAPY_SDR_TIMEOUT;
        }
        if (time_s >= number("overflow_at", HUGE_VAL) && !d_overflowed) {
            d_overflowed = true;
            d_read += 12345;
            return SOAPY_SDR_OVERFLOW;
        }
        const double step = number("play_rate", rate) / rate;
        const double radians = 2 * M_PI * (number("play_hz", 0) - d_hz[SOAPY_SDR_RX]) / rate;
        std::complex<double> mixer = std::polar(1.0, radians * d_read);
        const std::complex<double> turn = std::polar(1.0, radians);
        auto* out = static_cast<cfloat*>(buffers[0]);
        for (size_t i = 0; i < count; i++, d_read++, mixer *= turn) {
            const size_t at = d_read * step;
            const float share = d_read * step - at;
            const cfloat signal = at + 1 < d_played.size()
                                      ? d_played[at] + share * (d_played[at + 1] - d_played[at])
                                      : 0;
            out[i] = signal * cfloat(mixer) + 0.05f; // With its DC spike
        }
        std::this_thread::sleep_until(d_read_from + std::chrono::duration<double>(d_read / rate));
        return count;
    }

    // Only full buffers are sent, at the sample rate; and beyond 1, samples wrap round.
    int writeStream(
        SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        count = std::min(count, buffer_samples - d_pending.size() / 2);
        const auto* in = static_cast<const float*>(buffers[0]);
        for (size_t i = 0; i < 2 * count; i++)
            d_pending.push_back(static_cast<char>(std::lrint(in[i] * 127)));
        if (d_pending.size() == 2 * buffer_samples) {
            const auto length = std::chrono::duration_cast<steady::duration>(
                std::chrono::duration<double>(buffer_samples / d_rate[SOAPY_SDR_TX]));
            d_sent_until = std::max(d_sent_until, steady::now()) + length;
            std::this_thread::sleep_until(d_sent_until - 15 * length);
            std::ofstream(d_args.at("record"), std::ios::binary | std::ios::app) << d_pending;
            d_pending.clear();
        }
        return count;
    }

private:
    int direction_of(SoapySDR::Stream* stream) const
    {
        return reinterpret_cast<double*>(stream) - d_rate;
    }

    double number(const std::string& key, double otherwise) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : otherwise;
    }

    void note(int direction, const std::string& what, double value)
    {
        std::scoped_lock lock(d_mutex);
        if (d_args.count("log"))
            std::ofstream(d_args.at("log"), std::ios::app)
                << (direction == SOAPY_SDR_TX ? "tx_" : "rx_") << what << " "
                << std::to_string(value) << "\n";
    }

    SoapySDR::Kwargs d_args;
    std::mutex d_mutex;
    double d_hz[2] = {}, d_rate[2] = { 2e6, 2e6 };
    std::vector<cfloat> d_played;
    std::string d_pending;
    steady::time_point d_read_from, d_sent_until;
    int64_t d_read = 0;
    bool d_overflowed = false;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args) { return { args }; }
SoapySDR::Device* make(const SoapySDR::Kwargs& args) { return new mock_radio(args); }
const SoapySDR::Registry registry("jpradio_mock", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
