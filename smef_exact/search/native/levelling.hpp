// Levelling: bring each agent's own value to a given level, by splitting two bundles anew in every way.
//
// Agents who are alike need bundles of the very same value, which is number partitioning and too fine for annealing.
// Here one bundle of a pair gets as near its level as either was, and the other takes the error. So the errors gather
// in one bundle, and wander until they happen to vanish.
#pragma once

#include "annealing.hpp"

namespace smef {

class Levelling {
  public:
    std::vector<int> best_owners;
    Integer least_error = 0;
    std::int64_t operations = 0;

    // `table` is [i * m + g].
    Levelling(std::vector<Integer> table, int n, std::uint32_t seed)
        : values_(std::move(table)), n_(n), m_(static_cast<int>(values_.size()) / n), random_(seed) {}

    void restart(const std::vector<int>& owners, const std::vector<Integer>& levels) {
        require_owners(owners, n_, m_);
        if (static_cast<int>(levels.size()) != n_) throw std::invalid_argument("each agent needs one level");
        best_owners = owners_ = owners, levels_ = levels;
        errors_.assign(n_, 0);
        for (int g = 0; g < m_; ++g) errors_[owners[g]] += value(owners[g], g);
        for (int i = 0; i < n_; ++i) errors_[i] -= levels[i];
        least_error = total_error();
    }

    void run(std::int64_t more_operations, double temperature) {
        const std::int64_t last = operations + more_operations;
        while (least_error > 0 && n_ > 1 && operations < last) {
            int a = random_.below(n_);
            while (errors_[a] == 0) a = (a + 1) % n_;
            // Now and then two level bundles trade items, which gives the others new ways to split.
            if (random_.below(4) == 0) a = random_.below(n_);
            split_anew(a, (a + 1 + random_.below(n_ - 1)) % n_, random_.tolerance(temperature));
            if (total_error() < least_error) least_error = total_error(), best_owners = owners_;
        }
    }

  private:
    static constexpr std::size_t most_pooled = 12;

    Integer value(int i, int g) const { return values_[i * m_ + g]; }

    Integer total_error() const {
        Integer total = 0;
        for (const Integer error : errors_) total += std::abs(error);
        return total;
    }

    void split_anew(int a, int b, Integer tolerance) {
        pool_.clear();
        for (int g = 0; g < m_; ++g)
            if (owners_[g] == a || owners_[g] == b) pool_.push_back(g);
        while (pool_.size() > most_pooled) {
            pool_[random_.below(static_cast<int>(pool_.size()))] = pool_.back();
            pool_.pop_back();
        }
        // The errors of a and b, for each set of pooled items that change sides.
        const std::size_t count = std::size_t{1} << pool_.size();
        after_.resize(count);
        after_[0] = {errors_[a], errors_[b]};
        for (std::size_t k = 0; k < pool_.size(); ++k) {
            const int g = pool_[k], sign = owners_[g] == a ? -1 : 1;
            const Integer to_a = sign * value(a, g), to_b = -sign * value(b, g);
            const std::size_t half = std::size_t{1} << k;
            for (std::size_t set = 0; set < half; ++set)
                after_[half + set] = {after_[set].first + to_a, after_[set].second + to_b};
        }
        operations += 30 + 2 * m_ + 2 * static_cast<std::int64_t>(count);
        const Integer nearest = std::min(std::abs(errors_[a]), std::abs(errors_[b]));
        const Integer allowed =
            std::abs(errors_[a]) + std::abs(errors_[b]) + (errors_[a] || errors_[b] ? tolerance : 0);
        std::pair<Integer, Integer> best{nearest, allowed + 1};
        std::size_t chosen = 0;
        for (std::size_t set = 1; set + 1 < count; ++set) {
            const Integer first = std::abs(after_[set].first), second = std::abs(after_[set].second);
            if (std::min(first, second) > best.first || first + second > allowed) continue;
            const std::pair score{std::min(first, second), first + second};
            if (score < best && !draws_envy(set, a, b)) best = score, chosen = set;
        }
        errors_[a] = after_[chosen].first, errors_[b] = after_[chosen].second;
        flip(chosen, a, b);
    }

    // Whether an agent would value a new bundle above both that agent's level and the holder's own value for it.
    bool draws_envy(std::size_t set, int a, int b) {
        flip(set, a, b);
        bool envied = false;
        for (int i = 0; i < n_ && !envied; ++i) {
            Integer first = 0, second = 0;
            for (int g = 0; g < m_; ++g)
                first += (owners_[g] == a) * value(i, g), second += (owners_[g] == b) * value(i, g);
            envied = first - levels_[i] > std::max<Integer>(after_[set].first, 0) + 1 ||
                     second - levels_[i] > std::max<Integer>(after_[set].second, 0) + 1;
            operations += 2 * m_;
        }
        flip(set, a, b);
        return envied;
    }

    void flip(std::size_t set, int a, int b) {
        for (std::size_t k = 0; k < pool_.size(); ++k)
            if (set >> k & 1) owners_[pool_[k]] = a + b - owners_[pool_[k]];
    }

    std::vector<Integer> values_, levels_, errors_;
    int n_, m_;
    std::vector<int> owners_, pool_;
    std::vector<std::pair<Integer, Integer>> after_;
    Random random_;
};

}  // namespace smef
