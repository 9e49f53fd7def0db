// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier_tracker.h"

#include "dsp/vector_math.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::jpradio {
namespace {

//! The carrier swings about a centre that drifts.
struct movement {
    float resonance_hz;
    float acceleration; //!< The rms of its random part, in Hz for each ms^2
};
constexpr movement middling{ 45, 35 };
constexpr movement others[] = { { 0, 6 },   { 25, 15 },   { 62, 35 },
                                { 85, 70 }, { 125, 130 }, { 190, 220 } };
constexpr float high_pass_corners_hz[] = { 15, 30, 45 };

// The state: the swing and its slope, the centre and its slope, and then the equaliser's gains.
enum { swing, swing_slope, centre, centre_slope, first_gain };
constexpr int states = first_gain + discriminated_symbol::terms;
using state = std::array<float, states>;

constexpr int survivors = 16; // By the last two dibits
// An error beyond this many deviations is a click, and costs and moves no more than this.
constexpr float outlier = 3.2f;
constexpr float never = 1e9f;

//! The part of the Kalman filter that no decision affects.
struct filter {
    struct step {
        state input, gain;
        state carrier; //!< The covariance of the carrier with each state
        float variance, log_variance, noise;
    };

    filter(const carrier_tracker& tracker,
           const std::vector<discriminated_symbol>& symbols,
           const movement& model)
    {
        fill(tracker, symbols, model);
    }

    JPRADIO_VECTORISED void fill(const carrier_tracker& tracker,
                                 const std::vector<discriminated_symbol>& symbols,
                                 const movement& model);

    //! From one symbol to the next. `Row` is a state, or a state for each of several things.
    template <typename Row>
    void advance(Row* x) const
    {
        x[swing] += x[swing_slope];
        x[swing_slope] = damping * x[swing_slope] - spring * x[swing];
        x[centre] += x[centre_slope];
    }

    //! The transpose of advance().
    void retreat(state& x) const
    {
        x[centre_slope] += x[centre];
        x[swing] -= spring * x[swing_slope];
        x[swing_slope] = damping * x[swing_slope] + x[swing];
    }

    float spring, damping;
    state start{};
    std::vector<step> steps;
};

JPRADIO_VECTORISED void filter::fill(const carrier_tracker& tracker,
                                     const std::vector<discriminated_symbol>& symbols,
                                     const movement& model)
{
    const double ms = 1e3 / tracker.symbol_rate_hz;
    spring = std::pow(2e-3 * pi * model.resonance_hz * ms, 2);
    damping = 1 - 0.08 * ms;
    // The same density at any symbol rate, that of the figures at 2400 symbol/s.
    const double random = std::pow(model.acceleration * ms * ms, 2) / (2.4 * ms);
    double p[states][states] = {};
    p[swing][swing] = p[centre][centre] = 1500 * 1500;
    p[swing_slope][swing_slope] = std::pow(200 * ms, 2) + spring * 1000 * 1000;
    p[centre_slope][centre_slope] = std::pow(60 * ms, 2);
    for (int i = 0; i < discriminated_symbol::terms; i++) {
        start[first_gain + i] = tracker.expected[i];
        p[first_gain + i][first_gain + i] = std::pow(tracker.spread[i], 2);
    }
    steps.reserve(symbols.size());
    for (const discriminated_symbol& symbol : symbols) {
        step& now = steps.emplace_back();
        now.input = { -1, 0, -1, 0 };
        std::copy(symbol.inputs.begin(), symbol.inputs.end(), &now.input[first_gain]);
        double reach[states] = {};
        double variance = now.noise = std::pow(tracker.step_hz / 6.5f, 2) / symbol.weight;
        for (int i = 0; i < states; i++)
#pragma omp simd
            for (int j = 0; j < states; j++)
                reach[j] += p[i][j] * now.input[i];
        for (int i = 0; i < states; i++) {
            variance += now.input[i] * reach[i];
            now.carrier[i] = p[swing][i] + p[centre][i];
        }
        now.variance = variance;
        now.log_variance = std::log(now.variance);
        for (int i = 0; i < states; i++) {
            const double gain = reach[i] * (1 / variance);
            now.gain[i] = gain;
#pragma omp simd
            for (int j = 0; j < states; j++)
                p[i][j] -= gain * reach[j];
        }
        for (auto& row : p)
            advance(row);
        for (int j = 0; j < states; j++) {
            double column[] = { p[0][j], p[1][j], p[2][j], p[3][j] };
            advance(column);
            for (int i = 0; i < first_gain; i++)
                p[i][j] = column[i];
        }
        p[swing_slope][swing_slope] += random;
        p[centre_slope][centre_slope] += random / 100;
    }
}

float dot(const state& a, const state& b)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < states; i++)
        sum += a[i] * b[i];
    return sum;
}

struct survivor {
    state x;
    float wander = 0; //!< What the modulator's high-pass takes from the next symbol
};

class search
{
public:
    search(const carrier_tracker& tracker,
           const std::vector<discriminated_symbol>& symbols,
           const filter& model,
           float corner_hz)
        : d_tracker(tracker),
          d_symbols(symbols),
          d_filter(model),
          d_leak(2 * pi * corner_hz / tracker.symbol_rate_hz)
    {
    }

    JPRADIO_VECTORISED void decide(carrier_tracker::result& out) const;
    void smooth(carrier_tracker::result& out) const;

private:
    float error(int dibit, float predicted_hz) const
    {
        const float hz = d_tracker.levels_hz[dibit] - predicted_hz, rate = d_tracker.symbol_rate_hz;
        return d_tracker.wraps ? hz - rate * std::nearbyint(hz * (1 / rate)) : hz;
    }

    void update(survivor& path, const filter::step& now, int dibit, float error) const
    {
        for (int i = 0; i < states; i++)
            path.x[i] += now.gain[i] * error;
        d_filter.advance(path.x.data());
        path.wander += d_leak * (d_tracker.levels_hz[dibit] - path.wander);
    }

    const carrier_tracker& d_tracker;
    const std::vector<discriminated_symbol>& d_symbols;
    const filter& d_filter;
    const float d_leak;
};

// Four floats, which every processor has registers for.
using quad = float __attribute__((vector_size(16)));
using quad_index = int32_t __attribute__((vector_size(16)));

inline quad smaller(quad a, quad b) { return a < b ? a : b; }
inline quad larger(quad a, quad b) { return a > b ? a : b; }

inline quad load(const float* values)
{
    quad loaded;
    std::memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

//! The sum of each.
inline quad sums(const quad* four)
{
    const auto pairs = [](quad a, quad b) {
        return quad{ a[0], a[2], b[0], b[2] } + quad{ a[1], a[3], b[1], b[3] };
    };
    return pairs(pairs(four[0], four[1]), pairs(four[2], four[3]));
}

// It is error() and update() for all survivors at once. Survivor 4 * a + b ends in dibits a and b.
JPRADIO_VECTORISED void search::decide(carrier_tracker::result& out) const
{
    struct paths {
        quad carrier[survivors], gains[survivors];
        float wander[survivors], cost[survivors];
    } both[2] = {};
    std::fill_n(both[0].carrier, survivors, load(&d_filter.start[0]));
    std::fill_n(both[0].gains, survivors, load(&d_filter.start[first_gain]));
    // filter::advance(), as the weights of each state and of the other one in its pair.
    const quad own{ 1, d_filter.damping - d_filter.spring, 1, 1 };
    const quad other{ 1, -d_filter.spring, 1, 0 };
    const float rate = d_tracker.symbol_rate_hz;
    const int count = d_symbols.size();
    std::vector<std::array<uint8_t, survivors>> parents(count);
    float shared_cost = 0;
    for (int k = 0; k < count; k++) {
        const paths& old = both[k % 2];
        paths& next = both[1 - k % 2];
        const filter::step& now = d_filter.steps[k];
        const quad limit = quad{} + outlier * std::sqrt(now.variance);
        const float scale = 1 / now.variance;
        quad terms[survivors], predicted[4];
        for (int i = 0; i < survivors; i++)
            terms[i] =
                load(&now.input[0]) * old.carrier[i] + load(&now.input[first_gain]) * old.gains[i];
        for (int a = 0; a < 4; a++)
            predicted[a] = sums(&terms[4 * a]) + load(&old.wander[4 * a]);
        const quad carrier_gain = load(&now.gain[0]), equaliser_gain = load(&now.gain[first_gain]);
        for (int dibit = 0; dibit < 4; dibit++) {
            const float level_hz = d_tracker.levels_hz[dibit];
            quad least = quad{} + HUGE_VALF, its_error{};
            quad_index parent{ 0, 1, 2, 3 };
            for (int a = 0; a < 4; a++) {
                quad error = level_hz - predicted[a];
                if (d_tracker.wraps) {
                    constexpr float no_fraction = 0x1.8p23f;
                    error -= rate * ((error * (1 / rate) + no_fraction) - no_fraction);
                }
                const quad size = larger(error, -error), near = smaller(size, limit);
                const quad cost =
                    load(&old.cost[4 * a]) + near * (near + 0.25f * (size - near)) * scale;
                const quad_index is_less = cost < least;
                least = is_less ? cost : least;
                its_error = is_less ? error : its_error;
                parent = is_less ? quad_index{ 0, 1, 2, 3 } + 4 * a : parent;
            }
            its_error = smaller(larger(its_error, -limit), limit);
            for (int b = 0; b < 4; b++) {
                const int from = parents[k][4 * b + dibit] = parent[b], to = 4 * b + dibit;
                const quad moved = old.carrier[from] + carrier_gain * its_error[b];
                next.carrier[to] =
                    own * moved + other * quad{ moved[1], moved[0], moved[3], moved[2] };
                next.gains[to] = old.gains[from] + equaliser_gain * its_error[b];
                next.wander[to] = old.wander[from] + d_leak * (level_hz - old.wander[from]);
                next.cost[to] = d_symbols[k].allowed >> dibit & 1 ? least[b] : never;
            }
        }
        shared_cost += now.log_variance;
    }
    const paths& last = both[count % 2];
    int best = std::min_element(last.cost, last.cost + survivors) - last.cost;
    // The errors were measured after the equaliser, whose gain must not make them look small.
    const float gain = std::max(std::fabs(last.gains[best][0]), 1e-3f);
    out.cost = last.cost[best] + shared_cost - 2 * count * std::log(gain);
    out.dibits.resize(count);
    for (int k = count - 1; k >= 0; best = parents[k--][best])
        out.dibits[k] = best & 3;
}

// The modified Bryson-Frazier smoother, which needs no inverse.
void search::smooth(carrier_tracker::result& out) const
{
    const int count = d_symbols.size();
    out.carrier_hz.resize(count);
    out.level_hz.resize(count);
    std::vector<float> errors(count);
    const int last = std::min<int>(0.02 * d_tracker.symbol_rate_hz, count);
    float wander_sum = 0;
    survivor path{ d_filter.start };
    for (int k = 0; k < count; k++) {
        const filter::step& now = d_filter.steps[k];
        const float limit = outlier * std::sqrt(now.variance);
        const float whole = error(out.dibits[k], dot(now.input, path.x) + path.wander);
        errors[k] = std::clamp(whole, -limit, limit);
        out.carrier_hz[k] = path.x[swing] + path.x[centre] - path.wander;
        out.level_hz[k] = d_tracker.levels_hz[out.dibits[k]] - (whole - errors[k]);
        wander_sum += k < count - last ? 0 : path.wander;
        update(path, now, out.dibits[k], errors[k]);
    }
    std::copy(path.x.begin() + first_gain, path.x.end(), out.equaliser.begin());

    state later{};
    float squares = 0, weights = 1e-9f;
    for (int k = count - 1; k >= 0; k--) {
        const filter::step& now = d_filter.steps[k];
        d_filter.retreat(later);
        const float surprise = errors[k] / now.variance - dot(now.gain, later);
        for (int i = 0; i < states; i++)
            later[i] += now.input[i] * surprise;
        out.carrier_hz[k] += dot(now.carrier, later);
        // The fit has taken about an eighth of each error for a movement of the carrier.
        const float noise = 1.15f * now.noise * surprise;
        out.level_hz[k] -= noise;
        squares += noise * noise * d_symbols[k].weight;
        weights += d_symbols[k].weight;
    }
    out.last_carrier_hz =
        std::accumulate(out.carrier_hz.end() - last, out.carrier_hz.end(), wander_sum) / last;
    out.noise_hz = std::sqrt(squares / weights);
}

} // namespace

carrier_tracker::result
carrier_tracker::track_roughly(const std::vector<discriminated_symbol>& symbols) const
{
    const filter model(*this, symbols, middling);
    const search pass(*this, symbols, model, may_wander ? high_pass_corners_hz[0] : 0);
    result found;
    pass.decide(found);
    pass.smooth(found);
    return found;
}

carrier_tracker::result
carrier_tracker::track(const std::vector<discriminated_symbol>& symbols) const
{
    result best, tried;
    float best_corner_hz = 0;
    const auto attempt = [&](const filter& model, float corner_hz) {
        const search pass(*this, symbols, model, corner_hz);
        pass.decide(tried);
        if (!(tried.cost < best.cost) && !best.dibits.empty())
            return false;
        pass.smooth(best = tried);
        best_corner_hz = corner_hz;
        return true;
    };
    const auto attempt_corners = [&](const filter& model) {
        const float done_hz = best_corner_hz;
        for (const float corner_hz : high_pass_corners_hz)
            if (may_wander && corner_hz != done_hz)
                attempt(model, corner_hz);
    };
    const filter first(*this, symbols, middling);
    attempt(first, 0);
    attempt_corners(first);
    for (const movement& each : others)
        if (const filter model(*this, symbols, each); attempt(model, best_corner_hz))
            attempt_corners(model);
    return best;
}

soft_vector carrier_tracker::soft_bits(const std::vector<discriminated_symbol>& symbols,
                                       const result& tracked) const
{
    // A click can make any symbol look like any other.
    constexpr float click_chance = 2e-3f;
    const float noise_hz = std::max(1.1f * tracked.noise_hz, step_hz / 8);
    soft_vector soft;
    for (size_t k = 0; k < symbols.size(); k++) {
        float p[4];
        for (int dibit = 0; dibit < 4; dibit++) {
            const float away = (tracked.level_hz[k] - levels_hz[dibit]) / noise_hz;
            p[dibit] = symbols[k].allowed >> dibit & 1
                           ? std::exp(-0.5f * away * away * symbols[k].weight) + click_chance
                           : 1e-9f;
        }
        soft.push_back(std::log((p[2] + p[3]) / (p[0] + p[1])));
        soft.push_back(std::log((p[1] + p[3]) / (p[0] + p[2])));
    }
    return soft;
}

} // namespace gr::jpradio
