// The variant of the problem, for the searches that honour every one.
#pragma once

#include <cstdint>
#include <vector>

namespace smef {

using Integer = std::int64_t;

// Who may hold what. Agent j's bundle counts `factors[j]` times in comparisons, and a payment `weights[j]` times.
struct Rules {
    std::vector<Integer> factors, weights;
    std::vector<int> fewest_items, most_items;
    std::vector<std::vector<bool>> allowed;  // [agent][item]
    bool largest;

    bool well_sized(int agent, int size) const { return fewest_items[agent] <= size && size <= most_items[agent]; }
};

}  // namespace smef
