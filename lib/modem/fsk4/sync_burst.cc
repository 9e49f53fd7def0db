// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/sync_burst.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::jpradio::fsk4 {
namespace {

constexpr int call_sign_bits = 36, free_bits = 44;
constexpr unsigned burst_rich = 0x08 << 1 | 1; // With its parity

// Random bits, and so any other frame, look this much like zeros once in 2^this tries.
constexpr float least_zeros_bits = 16;
constexpr float least_word_bits = 24;
constexpr float most_rich_doubt = 10; // In nats
// More tries give the CRC more chances to pass by luck: see block_code::decoded.
constexpr float least_margin = 6;

float burst_rich_sign(int k) { return burst_rich >> (rich_symbols - 1 - k) & 1 ? 1 : -1; }

const coded_part& pich() { return dcr_layout().parts[1]; }

// The encoder remembers four bits, so after each digit its state is that digit.
const coded_part& usual_pich()
{
    static const block_code code = [] {
        std::vector<uint32_t> states(call_sign_bits + free_bits, UINT32_MAX);
        for (size_t last = 3; last < states.size(); last += 4)
            states[last] = last == 3 ? 0b110 : last < call_sign_bits ? 0x3FF : 1;
        return pich().code.with_states(states);
    }();
    static const coded_part part{ code, pich().start };
    return part;
}

std::vector<int> places_of(const coded_part& part, std::vector<int> bits)
{
    for (int& bit : bits)
        bit = part.position(bit);
    return bits;
}

const std::vector<int>& field_places()
{
    static const std::vector<int> made = [] {
        const coded_part& field = dcr_layout().parts[2];
        std::vector<int> all(field.code.sent_bits());
        std::iota(all.begin(), all.end(), 0);
        return places_of(field, all);
    }();
    return made;
}

const std::vector<int>& free_places()
{
    static const auto made =
        places_of(pich(), pich().code.zeros_if_zero(call_sign_bits, free_bits));
    return made;
}

float evidence_of_zeros(const soft_vector& soft, const std::vector<int>& places)
{
    float bits = 0;
    for (int place : places)
        bits += 1 - surprise_bits(soft[place], false);
    return bits;
}

block_code::decoded first_field(const soft_vector& soft)
{
    return pich().code.decode(pich().gather(soft).data());
}

bool has_free_zeros(const block_code::decoded& word)
{
    return std::count(word.info.begin() + call_sign_bits, word.info.end(), 0) == free_bits;
}

} // namespace

soft_vector usual_bits()
{
    soft_vector bits(dcr_layout().bits());
    for (const auto* places : { &free_places(), &field_places() })
        for (int place : *places)
            bits[place] = -known_bit;
    return bits;
}

bool may_be_sync_burst(const soft_vector& soft)
{
    int errors = 0;
    for (int k = 0; k < rich_symbols; k++)
        errors += soft[rich_start + 2 * k] * burst_rich_sign(k) < 0;
    return errors < 2;
}

bool has_call_sign(const soft_vector& soft) { return first_field(soft).is_meant(); }

float use_zeros(soft_vector& soft, const soft_detector& detect)
{
    const float field_evidence = evidence_of_zeros(soft, field_places());
    const bool field_is_zero = field_evidence > least_zeros_bits;
    if (const auto word = first_field(soft); word.is_meant())
        return (field_is_zero ? field_evidence : 0) + (has_free_zeros(word) ? free_bits : 0);
    if (evidence_of_zeros(soft, free_places()) < (field_is_zero ? -1 : 1) * least_zeros_bits)
        return 0;

    const auto with_zeros = [&](soft_vector bits) {
        for (int place : free_places())
            bits[place] = -known_bit;
        for (size_t i = 0; field_is_zero && i < field_places().size(); i++)
            bits[field_places()[i]] = -known_bit;
        return bits;
    };
    const auto detect_with_zeros = [&](const soft_vector& priors) {
        return with_zeros(detect(with_zeros(priors)));
    };
    soft_vector helped = detect_with_zeros(soft_vector(soft.size()));
    if (!decode_iteratively(
            helped, { { usual_pich(), -HUGE_VALF, least_margin } }, detect_with_zeros))
        return 0;
    // Only the first look, which knew nothing of zeros, can speak for the word.
    const bit_vector sent = usual_pich().code.decode(pich().gather(helped).data()).sent;
    const float evidence = std::max(field_evidence, 0.f) + free_bits +
                           pich().code.evidence_bits(pich().gather(soft).data(), sent);
    if (evidence < least_word_bits)
        return 0;
    for (size_t bit = 0; bit < sent.size(); bit++)
        soft[pich().position(bit)] = sent[bit] ? known_bit : -known_bit;
    return evidence;
}

void restore_rich(soft_vector& soft, bool has_sync_word)
{
    float doubt = 0;
    for (int k = 0; k < rich_symbols; k++)
        doubt += std::max(-soft[rich_start + 2 * k] * burst_rich_sign(k), 0.f);
    if (has_sync_word && (doubt == 0 || doubt > most_rich_doubt))
        return;
    const auto word = first_field(soft);
    if (!word.is_meant() ||
        !(has_free_zeros(word) || evidence_of_zeros(soft, field_places()) > 3 * least_zeros_bits))
        return;
    for (int k = 0; k < rich_symbols; k++) {
        soft[rich_start + 2 * k] = burst_rich_sign(k);
        soft[rich_start + 2 * k + 1] = 1;
    }
}

} // namespace gr::jpradio::fsk4
