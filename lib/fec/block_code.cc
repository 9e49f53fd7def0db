// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/block_code.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::jpradio {

float surprise_bits(float soft, bool bit)
{
    // log2(1 + exp(-agreement)), with a parabola for the part that needs exp and log.
    const float agreement = bit ? soft : -soft;
    const float doubt = std::max(0.f, 1 - std::fabs(soft) * (1 / 3.3f));
    return std::max(0.f, -agreement) * 1.4427f + doubt * doubt;
}

block_code::block_code(
    int info_bits, crc check, conv_code code, const std::string& keep, int rows, bool either_start)
    : d_info_bits(info_bits),
      d_crc(check),
      d_either_start(either_start),
      d_code(std::move(code)),
      d_coded_bits(2 * (info_bits + check.width + d_code.tail_bits()))
{
    std::vector<int> kept;
    for (int i = 0; i < d_coded_bits && !keep.empty(); i++)
        if (keep[i % keep.size()] == '1')
            kept.push_back(i);
    if (rows < 1 || kept.empty() || kept.size() % rows)
        throw std::invalid_argument("the kept bits must fill the interleaver's rows");
    const int columns = kept.size() / rows;
    for (size_t i = 0; i < kept.size(); i++)
        d_source.push_back(kept[i % rows * columns + i / rows]);
}

bit_vector block_code::transmit(const bit_vector& checked) const
{
    const bit_vector coded = d_code.encode(checked);
    bit_vector sent(d_source.size());
    for (size_t i = 0; i < sent.size(); i++)
        sent[i] = coded[d_source[i]];
    return sent;
}

bit_vector block_code::encode(const bit_vector& info, bool zero_start) const
{
    if (static_cast<int>(info.size()) != d_info_bits)
        throw std::invalid_argument("this block holds " + std::to_string(d_info_bits) + " bits");
    if (std::any_of(info.begin(), info.end(), [](uint8_t bit) { return bit > 1; }))
        throw std::invalid_argument("a bit must be 0 or 1");
    bit_vector checked = info;
    const uint32_t check = (zero_start ? d_crc.from_zero() : d_crc).of(info.data(), info.size());
    for (int i = d_crc.width - 1; i >= 0; i--)
        checked.push_back(check >> i & 1);
    return transmit(checked);
}

block_code block_code::with_states(std::vector<uint32_t> allowed) const
{
    block_code fewer = *this;
    fewer.d_code.allowed_states = std::move(allowed);
    return fewer;
}

std::vector<int> block_code::zeros_if_zero(int first, int count) const
{
    std::vector<int> places;
    for (int i = 0; i < sent_bits(); i++)
        if (const int step = d_source[i] / 2;
            step >= first + d_code.tail_bits() && step < first + count)
            places.push_back(i);
    return places;
}

block_code::decoded block_code::decode(const float* soft, float* extrinsic) const
{
    soft_vector coded(d_coded_bits), coded_extrinsic;
    for (size_t i = 0; i < d_source.size(); i++)
        coded[d_source[i]] = soft[i];

    decoded result;
    result.info = d_code.decode(coded, extrinsic ? &coded_extrinsic : nullptr);
    result.sent = transmit(result.info);
    const auto passes = [&](const crc& check) {
        return !check.of(result.info.data(), result.info.size());
    };
    result.zero_start = d_either_start && passes(d_crc.from_zero());
    result.crc_ok = result.zero_start || passes(d_crc);
    result.evidence_bits = evidence_bits(soft, result.sent);
    result.info.resize(d_info_bits);
    for (size_t i = 0; extrinsic && i < d_source.size(); i++) {
        extrinsic[i] = coded_extrinsic[d_source[i]];
        const float certainty = std::fabs(soft[i] + extrinsic[i]);
        result.margin = i ? std::min(result.margin, certainty) : certainty;
    }
    return result;
}

float block_code::evidence_bits(const float* soft, const bit_vector& sent) const
{
    float surprise = 0;
#pragma omp simd reduction(+ : surprise)
    for (size_t i = 0; i < sent.size(); i++)
        surprise += surprise_bits(soft[i], sent[i]);
    return sent_bits() - d_info_bits - surprise;
}

} // namespace gr::jpradio
