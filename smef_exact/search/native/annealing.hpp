// Simulated annealing over allocations, on values that are rounded to fit 64 bits. It only proposes.
#pragma once

#include "holdings.hpp"
#include "matching.hpp"
#include "partition.hpp"

namespace smef {

class Annealing : public Holdings {
  public:
    // The start must keep the rules, but need not be envy-freeable.
    // Bundles are matched anew if `reassigning`, which needs that any bundle may go to any agent.
    Annealing(const std::vector<Integer>& table, Rules rules, bool reassigning, std::uint32_t seed)
        : Holdings(table, std::move(rules), seed), reassigning_(reassigning), levels_(n_), payments_(n_), matching_(n_),
          matcher_(n_) {}

    std::int64_t operations() const { return operations_ + matcher_.operations; }

    void restart(const std::vector<int>& owners) {
        hold(owners);
        matching_ = Matching<Integer>(n_);
        accept(cost_below(unknown, 0, 0));
    }

    void run(std::int64_t more_operations, double temperature) {
        const std::int64_t last = operations() + more_operations;
        while (!place_.empty() && best > 0 && operations() < last)
            try_move(current_ + 1 + random_.tolerance(temperature));
    }

    // Visits every allocation instead, like an odometer, which is the quickest way where there are few.
    void try_all() {
        restart(std::vector<int>(m_, 0));
        best = unknown;
        for (int turned = 0; turned < m_ && best > 0;) {
            bool kept = true;
            for (int b = 0; b < n_ && kept; ++b) kept = well_sized(b);
            for (int g = 0; g < m_ && kept; ++g) kept = permitted(g);
            if (const Integer cost = kept ? cost_below(best, 0, 0) : best; cost < best) accept(cost);
            for (turned = 0; turned < m_ && place_[turned] == n_ - 1; ++turned) move(turned, 0);
            if (turned < m_) move(turned, place_[turned] + 1);
        }
    }

  private:
    // Moves an item, swaps two, or swaps one for two.
    void try_move(Integer limit) {
        operations_ += 20;
        const int kind = random_.below(8), first = random_.below(m_), second = kind < 2 ? -1 : random_.below(m_);
        const int a = place_[first], b = second < 0 ? random_.below(n_) : place_[second];
        if (a == b) return;
        int third = -1;
        if (kind >= 6) {
            third = random_.below(m_);
            for (int k = 0; k < 4 * n_ && (place_[third] != a || third == first); ++k)
                third = third + 1 < m_ ? third + 1 : 0;
            if (place_[third] != a || third == first) third = -1;
        }
        move(first, b), move(second, a), move(third, b);
        if (permitted(first) && permitted(second) && permitted(third) && well_sized(a) && well_sized(b))
            if (const Integer cost = cost_below(limit, a, b); cost < limit) return accept(cost);
        move(first, a), move(second, b), move(third, a);
    }

    // The cost after bundles a and b have changed, or anything from `limit` up if it is that high.
    Integer cost_below(Integer limit, int a, int b) {
        operations_ += n_ * n_ / 2;
        std::copy_n(worth_.begin(), n_, levels_.begin());
        for (int k = 1, n = n_; k < n; ++k)
            for (int i = 0; i < n; ++i) levels_[i] = std::max(levels_[i], worth_[k * n + i]);
        if (!reassigning_) return cost_as_held(limit);
        // The total payment is at least the agents' best bundles less the welfare.
        const Integer wanted = std::accumulate(levels_.begin(), levels_.end(), Integer{0});
        const auto too_costly = [&](Integer welfare) {
            return (wanted - welfare) / (rules_.largest ? n_ : 1) >= limit;
        };
        const auto change = [&](int k) {
            return most_surplus(&worth_[k * n_], matching_.prices.data(), n_) - matching_.surplus[k];
        };
        if (a != b && too_costly(matching_.weight() + change(a) + change(b))) return limit;
        matcher_.solve(worth_.data(), trial_ = matching_);
        if (too_costly(trial_.weight())) return limit;
        matcher_.pay(worth_.data(), trial_, payments_);
        return cost_of(payments_, {0, 0, rules_.largest});
    }

    // Bellman-Ford for a fixed number of rounds. Where no payments work they go on rising, which serves as a penalty.
    Integer cost_as_held(Integer limit) {
        Integer cost = 0;
        for (int i = 0; i < n_; ++i) payments_[i] = levels_[i] - worth_[i * n_ + i];
        settled_ = false;
        for (int round = 0; round <= n_ && !settled_; ++round) {
            cost = 0;
            for (int i = 0; i < n_; ++i) {
                const Integer paid = rules_.weights[i] * payments_[i];
                cost = rules_.largest ? std::max(cost, paid) : cost + paid;
            }
            if (cost >= limit) break;
            operations_ += n_ * n_;
            settled_ = true;
            for (int i = 0; i < n_; ++i)
                for (int j = 0; j < n_; ++j)
                    if (const Integer need = worth_[j * n_ + i] + payments_[j] - worth_[i * n_ + i];
                        need > payments_[i])
                        payments_[i] = need, settled_ = false;
        }
        return cost;
    }

    void accept(Integer cost) {
        current_ = cost;
        if (reassigning_) std::swap(matching_, trial_);
        if (cost >= best || !settled_) return;
        best = cost;
        best_owners.resize(m_);
        for (int g = 0; g < m_; ++g) best_owners[g] = matching_.holder[place_[g]];
        operations_ += m_;
    }

    bool reassigning_;
    std::vector<Integer> levels_, payments_;
    Matching<Integer> matching_, trial_;
    Matcher<Integer> matcher_;
    Integer current_ = 0;
    bool settled_ = true;
};

}  // namespace smef
