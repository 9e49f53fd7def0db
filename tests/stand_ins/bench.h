// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-ins share. Each is a folder of $JPRADIO_BENCH, and touches only its files:
//
//   plugged  "key value" lines. The radio is there while this file is, and lost if it changes.
//   play     cs8 at play_rate, centred on play_hz. It starts with a plugging's first stream.
//   log      "time key value" for each setting and event, by the monotonic clock
//   sent.N   what left the antenna in the Nth key-up, with zeros for each gap
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

namespace {

inline double now_s()
{
    const auto since = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since).count();
}

inline void sleep_until(double time_s)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(time_s - now_s()));
}

// One plugging of one radio.
class bench
{
public:
    explicit bench(const std::string& kind)
    {
        if (const char* root = std::getenv("JPRADIO_BENCH"))
            d_folder = std::string(root) + "/" + kind + "/";
        d_settings = contents("plugged");
    }
    bench(const bench&) = delete;
    ~bench()
    {
        if (d_claim >= 0)
            close(d_claim);
    }

    bool is_plugged() const { return !d_settings.empty() && contents("plugged") == d_settings; }

    // As with a USB interface, only one handle can have it.
    bool claim()
    {
        d_claim = open((d_folder + "plugged").c_str(), O_RDONLY | O_CLOEXEC);
        return !flock(d_claim, LOCK_EX | LOCK_NB);
    }

    std::string text(const std::string& key, const std::string& otherwise = "") const
    {
        std::istringstream lines(d_settings);
        for (std::string line; std::getline(lines, line);)
            if (!line.rfind(key + " ", 0))
                return line.substr(key.size() + 1);
        return otherwise;
    }
    double number(const std::string& key, double otherwise = 0) const
    {
        return text(key).empty() ? otherwise : std::stod(text(key));
    }

    void note(const std::string& key, double value, double time_s = now_s()) const
    {
        std::ofstream(d_folder + "log", std::ios::app)
            << std::to_string(time_s) + " " + key + " " + std::to_string(value) + "\n";
    }

    std::string next_sent() const
    {
        for (int n = 0;; n++)
            if (const auto path = d_folder + "sent." + std::to_string(n); access(path.c_str(), 0))
                return path;
    }

    // What a receiver gives from that time on, as I and Q about `zero`, with a spike at DC.
    template <typename T>
    void hear(double time_s, double hz, double rate, float scale, float zero, T* out, size_t count)
    {
        if (!d_play_from_s) {
            d_play = contents("play");
            d_play_from_s = time_s;
            note("play", 0, time_s);
        }
        const double play_rate = number("play_rate", rate), offset_hz = number("play_hz") - hz;
        const bool is_in_band = 2 * std::abs(offset_hz) < rate;
        const double since_s = time_s - d_play_from_s, step = play_rate / rate;
        const auto* played = reinterpret_cast<const int8_t*>(d_play.data());
        const auto turn = std::polar(1., 2 * M_PI * offset_hz / rate);
        auto mixer = std::polar(scale / 128., 2 * M_PI * offset_hz * since_s);
        double place = since_s * play_rate;
        for (size_t i = 0; i < count; i++, place += step) {
            std::complex<double> sample = 0.03 * scale;
            if (const size_t at = 2 * int64_t(place); is_in_band && at + 3 < d_play.size()) {
                const std::complex<double> a(played[at], played[at + 1]);
                const std::complex<double> b(played[at + 2], played[at + 3]);
                sample += mixer * (a + (place - at / 2) * (b - a));
                mixer *= turn;
            }
            out[2 * i] = std::lrint(std::clamp<float>(sample.real(), -scale, scale - 1) + zero);
            out[2 * i + 1] = std::lrint(std::clamp<float>(sample.imag(), -scale, scale - 1) + zero);
        }
    }

private:
    std::string contents(const std::string& name) const
    {
        std::ostringstream text;
        if (!d_folder.empty())
            text << std::ifstream(d_folder + name, std::ios::binary).rdbuf();
        return text.str();
    }

    std::string d_folder, d_settings, d_play;
    double d_play_from_s = 0;
    int d_claim = -1;
};

} // namespace
