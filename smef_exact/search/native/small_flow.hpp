// The flow tree of a small instance, depth first and in one call. There Python's share of a node would be most of the
// solve. The LP and the leaves are those of search/flow.
#pragma once

#include <numeric>
#include <string>

#include "numbers.hpp"
#include "rules.hpp"
#include "simplex.hpp"

namespace smef {

// A value times a factor and a weight must be short enough for a partition tree in 128 bits, and a factor times a
// weight at most 2^50. Multipliers are about 2^52 at most, so a leaf's sums fit in 256 bits.
class SmallFlow {
  public:
    Int128 target;  // every leaf shows at least this cost
    std::string entries;
    std::vector<int> owners;  // of the last allocation found below the target
    std::vector<Int128> payments;
    std::int64_t nodes = 0;
    double root_share = 0;  // of the target, that the first LP shows

    // Some agent must be allowed each item.
    SmallFlow(std::vector<Int128> values, Rules rules, std::vector<Int128> floors, Int128 goal)
        : target(goal), values_(std::move(values)), floors_(std::move(floors)), rules_(std::move(rules)),
          n_(static_cast<int>(floors_.size())), m_(static_cast<int>(values_.size()) / n_),
          lightest_(*std::min_element(rules_.weights.begin(), rules_.weights.end())), sizes_(m_), lp_(programme()) {}

    std::int64_t operations() const { return lp_.operations; }

    // False if the operations run out, or floats cannot close a leaf.
    bool prove(std::int64_t most_operations) {
        ++nodes, lp_.operations += 100;
        do {
            if (!lp_.run(most_operations - lp_.operations, cutoff())) return false;
            if (nodes == 1) root_share = lp_.objective() / relative_cost(std::max<Int128>(target, 1));
            if (write_leaf(fine) || write_leaf(coarse)) return true;
        } while (improve());
        const int pair = choose();
        if (pair < 0) return false;
        const int agent = pair / m_, item = pair % m_;
        entries += "[\"branch\"," + std::to_string(item) + "," + std::to_string(agent) + "],";
        std::vector<int> rivals;
        for (int other = item; other < n_ * m_; other += m_)
            if (other != pair && allowed_[other]) rivals.push_back(other);
        return prove_without(rivals, most_operations) && prove_without({pair}, most_operations);
    }

  private:
    using Sum = Wide<4>;
    // Coarse rounding restores duals with small denominators exactly, as a bound that equals the optimum needs.
    static constexpr double coarse = 720'720, fine = coarse * (1 << 20), margin = 1e-5;

    // What the item adds to the holder's bundle, in the agent's comparisons.
    Int128 worth(int agent, int holder, int item) const { return values_[agent * m_ + item] * rules_.factors[holder]; }
    double relative(Int128 amount) const { return static_cast<double>(amount) / static_cast<double>(unit_); }
    double relative_cost(Int128 cost) const { return relative(cost) / static_cast<double>(lightest_); }
    double relative_weight(int agent) const { return static_cast<double>(rules_.weights[agent]) / lightest_; }
    double cutoff() const { return relative_cost(target - 1) * (1 + margin) + margin; }

    // The columns are the shares, the paths, the utilities, the largest payment, and the envy and the misfit of sizes
    // that are left over at a high price. The rows are the n² comparisons, the sizes if any, and then the rest.
    Simplex programme() {
        const Integer largest_factor = *std::max_element(rules_.factors.begin(), rules_.factors.end());
        for (int pair = 0; pair < n_ * m_; ++pair) {
            const Int128 size = std::max(values_[pair], -values_[pair]);
            raise_to(unit_, size * largest_factor), sizes_[pair % m_] += static_cast<double>(size);
            allowed_.push_back(rules_.allowed[pair / m_][pair % m_]);
        }
        double total_weight = 0;
        for (int i = 0; i < n_; ++i)
            total_weight += relative_weight(i), sized_ |= !rules_.well_sized(i, 0) || !rules_.well_sized(i, m_);
        for (double& size : sizes_) size += sized_;  // then even an item that nobody values matters
        const bool restricted = sized_ || std::count(allowed_.begin(), allowed_.end(), false);

        const int path = n_ * m_, utility = path + n_, largest = utility + n_, leftover = largest + 1;
        const int misfit = leftover + 1, width = misfit + (sized_ ? 2 * n_ : 0);
        const double infinity = std::numeric_limits<double>::infinity();
        std::vector<double> costs(width), lows(width), highs(width, infinity);
        std::vector<Terms> rows;
        const auto add_row = [&](double low, double high) -> Terms& {
            lows.push_back(low), highs.push_back(high);
            return rows.emplace_back();
        };
        std::copy(allowed_.begin(), allowed_.end(), highs.begin());
        std::fill(costs.begin() + leftover, costs.end(), restricted ? 1e5 * total_weight : 1e3 * total_weight / n_);
        costs[largest] = 1;
        for (int i = 0; i < n_; ++i) {
            costs[path + i] = rules_.largest ? 0 : relative_weight(i), lows[utility + i] = relative(floors_[i]);
            for (int j = 0; j < n_; ++j) {
                Terms& row = add_row(0, i == j ? 0 : infinity) = {{utility + i, 1}, {path + j, -1}};
                for (int g = 0; g < m_; ++g)
                    if (worth(i, j, g)) row.emplace_back(j * m_ + g, -relative(worth(i, j, g)));
                if (i != j) row.emplace_back(leftover, 1);
            }
        }
        for (int i = 0; i < n_ && sized_; ++i) {
            Terms& row = add_row(rules_.fewest_items[i], rules_.most_items[i]);
            row = {{misfit + 2 * i, 1}, {misfit + 2 * i + 1, -1}};
            for (int g = 0; g < m_; ++g) row.emplace_back(i * m_ + g, 1);
        }
        for (int g = 0; g < m_; ++g) {
            Terms& row = add_row(1, 1);
            for (int i = 0; i < n_; ++i) row.emplace_back(i * m_ + g, 1);
        }
        for (int i = 0; i < n_ && rules_.largest; ++i)
            add_row(0, infinity) = {{largest, 1}, {path + i, -relative_weight(i)}};
        return {std::move(rows), std::move(costs), std::move(lows), std::move(highs)};
    }

    bool prove_without(const std::vector<int>& pairs, std::int64_t most_operations) {
        for (const int pair : pairs) allowed_[pair] = false, lp_.set_bounds(pair, 0, 0);
        const bool proved = prove(most_operations);
        for (const int pair : pairs) allowed_[pair] = true, lp_.set_bounds(pair, 0, 1);
        return proved;
    }

    // Writes the rounded duals as a leaf, if they show the target exactly.
    bool write_leaf(double precision) {
        if (lp_.objective() < relative_cost(target - 1) * (1 - margin)) return false;
        const std::vector<double> duals = lp_.duals();
        const double limit =
            std::min(0x1p52, 0x1p61 / n_ / n_) / lightest_;  // the scale may be a sum of n² multipliers
        for (const double dual : duals)
            while (std::abs(dual) * precision > limit) precision /= 2;
        const auto whole = [&](double dual) {
            return dual * precision > 0 ? std::llround(std::min(dual * precision, limit)) * lightest_ : 0;
        };
        std::vector<Integer> net(n_);
        std::vector<Sum> costs(n_ * m_);
        std::string flows, floor_uses, size_uses;
        Sum total = 0;
        for (int i = 0; i < n_; ++i) {
            Integer sent = whole(-std::accumulate(&duals[i * n_], &duals[i * n_] + n_, 0.0));
            floor_uses += (i ? "," : "") + std::to_string(sent), total += Sum::of(floors_[i]) * sent;
            for (int j = 0; j < n_; ++j) {
                const Integer flow = i == j ? 0 : whole(duals[i * n_ + j]);
                if (!flow) continue;
                flows += (flows.empty() ? "[" : ",[") + std::to_string(i) + "," + std::to_string(j) + "," +
                         std::to_string(flow) + "]";
                sent += flow, net[j] -= flow;
                for (int g = 0; g < m_; ++g) costs[j * m_ + g] += Sum::of(worth(i, j, g)) * flow;
            }
            net[i] += sent;
            for (int g = 0; g < m_; ++g) costs[i * m_ + g] -= Sum::of(worth(i, i, g)) * sent;

            const double size_dual = sized_ ? duals[n_ * n_ + i] : 0;
            const Sum use = Sum::of(unit_) * whole(std::abs(size_dual));
            if (use == 0) continue;
            size_uses += (size_uses.empty() ? "[" : ",[") + std::to_string(2 * i + (size_dual < 0)) + ",";
            append_decimal(size_uses, use), size_uses += "]";
            total += size_dual > 0 ? use * rules_.fewest_items[i] : -(use * rules_.most_items[i]);
            for (int g = 0; g < m_; ++g) costs[i * m_ + g] -= size_dual > 0 ? use : -use;
        }
        for (int g = 0; g < m_; ++g) {
            int cheapest = -1;
            for (int pair = g; pair < n_ * m_; pair += m_)
                if (allowed_[pair] && (cheapest < 0 || costs[pair] < costs[cheapest])) cheapest = pair;
            total += costs[cheapest];
        }
        const Integer scale = scale_for(net);
        if (total <= Sum::of(target - 1) * scale) return false;
        entries += "[\"leaf\"," + std::to_string(scale) + ",[" + flows + "],[" + floor_uses + "]";
        entries += size_uses.empty() ? "]," : ",[" + size_uses + "]],";
        return true;
    }

    // The least scale at which the objective covers what each agent sends beyond what it receives.
    Integer scale_for(const std::vector<Integer>& net) const {
        Int128 needed = 0;
        for (int i = 0; i < n_; ++i) {
            const Int128 excess = Int128{std::max<Integer>(net[i], 0)} * rules_.factors[i];
            needed = rules_.largest ? needed + excess : std::max(needed, excess);
        }
        return static_cast<Integer>(ceil_divide(needed, rules_.factors[0] * rules_.weights[0]));
    }

    // Gives each item to the LP's favourite, and takes that allocation if it is allowed and below the target.
    bool improve() {
        std::vector<int> favourites(m_), held(n_);
        std::vector<Int128> bundles(n_ * n_), paths(n_), paid(n_);
        for (int g = 0; g < m_; ++g) {
            for (int i = 1; i < n_; ++i)
                if (lp_.values()[i * m_ + g] > lp_.values()[favourites[g] * m_ + g]) favourites[g] = i;
            if (!rules_.allowed[favourites[g]][g]) return false;
            ++held[favourites[g]];
            for (int i = 0; i < n_; ++i) bundles[i * n_ + favourites[g]] += worth(i, favourites[g], g);
        }
        for (int i = 0; i < n_; ++i)
            if (!rules_.well_sized(i, held[i])) return false;
        for (int round = 0; round < n_; ++round) {
            const std::vector<Int128> before = paths;
            Int128 cost = 0;
            for (int i = 0; i < n_; ++i) {
                for (int j = 0; j < n_; ++j) raise_to(paths[i], bundles[i * n_ + j] - bundles[i * n_ + i] + paths[j]);
                paid[i] = paths[i] * rules_.weights[i];
                cost = rules_.largest ? std::max(cost, paid[i]) : cost + paid[i];
                if (cost >= target) return false;  // which also keeps the paths of a positive cycle from overflowing
            }
            if (paths != before) continue;
            target = cost, owners = favourites, payments = paid;
            return true;
        }
        return false;
    }

    // The share that splits a large item most evenly, or -1. Trying branches out costs more than it saves here.
    int choose() const {
        int chosen = -1;
        double best = 0;
        for (int pair = 0; pair < n_ * m_; ++pair) {
            const double share = lp_.values()[pair];
            if (share <= 1e-6 || !allowed_[pair]) continue;
            int rivals = -1;
            for (int other = pair % m_; other < n_ * m_; other += m_) rivals += allowed_[other];
            // Floats can be blind to what is left to prove, and then the LP is followed on the largest item.
            const double score = (std::min(share, 1 - share) + 1e-6 * share) * sizes_[pair % m_];
            if (rivals > 0 && score > best) best = score, chosen = pair;
        }
        return chosen;
    }

    std::vector<Int128> values_, floors_;
    Rules rules_;
    int n_, m_;
    Integer lightest_;
    Int128 unit_ = 1;
    bool sized_ = false;
    std::vector<bool> allowed_;  // [agent * m + item], as are the LP's first columns
    std::vector<double> sizes_;
    Simplex lp_;
};

}  // namespace smef
