// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/iteration.h"

#include <algorithm>

namespace gr::jpradio {
namespace {

constexpr int max_iterations = 5;
constexpr float feedback_weight = 0.9f;

} // namespace

soft_vector coded_part::gather(const soft_vector& frame) const
{
    soft_vector word(code.sent_bits());
    for (size_t bit = 0; bit < word.size(); bit++)
        word[bit] = frame[position(bit)];
    return word;
}

float decode_iteratively(soft_vector& soft,
                         const std::vector<decoding_task>& tasks,
                         const soft_detector& detect)
{
    const soft_vector first_look = soft;
    soft_vector latest = soft, priors(soft.size()), extrinsic;
    float total_bits = 0;
    int round = 0;

    const auto is_settled = [&](const decoding_task* task) {
        const coded_part& part = task->part;
        const soft_vector word = part.gather(latest);
        extrinsic.resize(word.size());
        // Most words pass or are hopeless at once, which needs no backward pass.
        const bool quick = round == 0 && task->min_margin == 0;
        auto found = part.code.decode(word.data(), quick ? nullptr : extrinsic.data());
        // Iteration makes any word look good, so only the first look counts as evidence.
        const float evidence =
            round == 0 ? found.evidence_bits
                       : part.code.evidence_bits(part.gather(first_look).data(), found.sent);
        const bool passes = found.crc_ok && evidence > 0 && found.margin >= task->min_margin;
        const bool hopeless = round == 0 && evidence <= task->hopeful_bits;
        if (quick && !passes && !hopeless)
            part.code.decode(word.data(), extrinsic.data());
        for (size_t bit = 0; bit < word.size(); bit++) {
            priors[part.position(bit)] = passes || hopeless ? 0 : feedback_weight * extrinsic[bit];
            if (passes)
                soft[part.position(bit)] = word[bit];
        }
        total_bits += passes ? evidence : 0;
        return passes || hopeless;
    };

    std::vector<const decoding_task*> open;
    for (const decoding_task& task : tasks)
        open.push_back(&task);
    for (;; round++) {
        open.erase(std::remove_if(open.begin(), open.end(), is_settled), open.end());
        if (open.empty() || round == max_iterations)
            return total_bits;
        latest = detect(priors);
    }
}

} // namespace gr::jpradio
