// The flow tree of a small plain instance, depth first and in one call. There Python's share of a node would be most
// of the solve. The LP and the leaves are those of search/flow.
#pragma once

#include <numeric>
#include <string>

#include "annealing.hpp"
#include "numbers.hpp"
#include "simplex.hpp"

namespace smef {

// The values must be short enough for a partition tree in 128 bits. Then a leaf's sums fit in 256.
class SmallFlow {
  public:
    Int128 target;  // every leaf shows at least this cost
    std::string entries;
    std::vector<int> owners;  // of the last allocation found below the target
    std::vector<Int128> payments;
    std::int64_t nodes = 0;
    double root_share = 0;  // of the target, that the first LP shows

    SmallFlow(std::vector<Int128> values, std::vector<Int128> floors, Int128 goal)
        : target(goal), values_(std::move(values)), floors_(std::move(floors)), n_(static_cast<int>(floors_.size())),
          m_(static_cast<int>(values_.size()) / n_), allowed_(n_ * m_, true), sizes_(m_), lp_(programme()) {}

    std::int64_t operations() const { return lp_.operations; }

    // False if the operations run out, or floats cannot close a leaf.
    bool prove(std::int64_t most_operations) {
        ++nodes, lp_.operations += 100;
        do {
            if (!lp_.run(most_operations - lp_.operations, cutoff())) return false;
            if (nodes == 1) root_share = lp_.objective() / relative(std::max<Int128>(target, 1));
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

    Int128 value(int agent, int item) const { return values_[agent * m_ + item]; }
    double relative(Int128 amount) const { return static_cast<double>(amount) / unit_; }
    double cutoff() const { return relative(target - 1) * (1 + margin) + margin; }

    // The columns are the shares, the payments, the utilities, and the envy that is left over at a high price.
    Simplex programme() {
        for (int pair = 0; pair < n_ * m_; ++pair) {
            const auto size = std::abs(static_cast<double>(values_[pair]));
            unit_ = std::max(unit_, size), sizes_[pair % m_] += size;
        }
        const int paid = n_ * m_, utility = paid + n_, leftover = utility + n_;
        const double infinity = std::numeric_limits<double>::infinity();
        std::vector<double> costs(leftover + 1), lows(leftover + 1), highs(leftover + 1, infinity);
        std::vector<Terms> rows;
        std::fill_n(highs.begin(), paid, 1);
        costs[leftover] = 1e3;
        for (int i = 0; i < n_; ++i) {
            costs[paid + i] = 1, lows[utility + i] = relative(floors_[i]);
            for (int j = 0; j < n_; ++j) {
                Terms& row = rows.emplace_back(Terms{{utility + i, 1}, {paid + j, -1}});
                for (int g = 0; g < m_; ++g)
                    if (value(i, g)) row.emplace_back(j * m_ + g, -relative(value(i, g)));
                if (i != j) row.emplace_back(leftover, 1);
                lows.push_back(0), highs.push_back(i == j ? 0 : infinity);
            }
        }
        for (int g = 0; g < m_; ++g) {
            Terms& row = rows.emplace_back();
            for (int i = 0; i < n_; ++i) row.emplace_back(i * m_ + g, 1);
            lows.push_back(1), highs.push_back(1);
        }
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
        if (lp_.objective() < relative(target - 1) * (1 - margin)) return false;
        const std::vector<double> duals = lp_.duals();
        const auto whole = [&](double dual) { return dual > 0 ? std::llround(std::min(dual, 1e4) * precision) : 0; };
        std::vector<Integer> net(n_);
        std::vector<Sum> costs(n_ * m_);
        std::string flows, uses;
        Sum total = 0;
        for (int i = 0; i < n_; ++i) {
            Integer sent = whole(-std::accumulate(&duals[i * n_], &duals[i * n_] + n_, 0.0));
            uses += (i ? "," : "") + std::to_string(sent), total += Sum::of(floors_[i]) * sent;
            for (int j = 0; j < n_; ++j) {
                const Integer flow = i == j ? 0 : whole(duals[i * n_ + j]);
                if (!flow) continue;
                flows += (flows.empty() ? "[" : ",[") + std::to_string(i) + "," + std::to_string(j) + "," +
                         std::to_string(flow) + "]";
                sent += flow, net[j] -= flow;
                for (int g = 0; g < m_; ++g) costs[j * m_ + g] += Sum::of(value(i, g)) * flow;
            }
            net[i] += sent;
            for (int g = 0; g < m_; ++g) costs[i * m_ + g] -= Sum::of(value(i, g)) * sent;
        }
        for (int g = 0; g < m_; ++g) {
            int cheapest = -1;
            for (int pair = g; pair < n_ * m_; pair += m_)
                if (allowed_[pair] && (cheapest < 0 || costs[pair] < costs[cheapest])) cheapest = pair;
            total += costs[cheapest];
        }
        const Integer scale = std::max<Integer>(0, *std::max_element(net.begin(), net.end()));
        if (total <= Sum::of(target - 1) * scale) return false;
        entries += "[\"leaf\"," + std::to_string(scale) + ",[" + flows + "],[" + uses + "]],";
        return true;
    }

    // Gives each item to the LP's favourite, and takes that allocation if it is below the target.
    bool improve() {
        std::vector<int> favourites(m_);
        std::vector<Int128> worth(n_ * n_), paid(n_);
        for (int g = 0; g < m_; ++g) {
            for (int i = 1; i < n_; ++i)
                if (lp_.values()[i * m_ + g] > lp_.values()[favourites[g] * m_ + g]) favourites[g] = i;
            for (int i = 0; i < n_; ++i) worth[i * n_ + favourites[g]] += value(i, g);
        }
        for (int round = 0; round < n_; ++round) {
            const std::vector<Int128> before = paid;
            for (int i = 0; i < n_; ++i)
                for (int j = 0; j < n_; ++j) raise_to(paid[i], worth[i * n_ + j] - worth[i * n_ + i] + paid[j]);
            const Int128 cost = std::accumulate(paid.begin(), paid.end(), Int128{});
            if (cost >= target) return false;  // which also keeps the payments of a positive cycle from overflowing
            if (paid != before) continue;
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
            if (lp_.values()[pair] <= 1e-6) continue;
            int rivals = -1;
            for (int other = pair % m_; other < n_ * m_; other += m_) rivals += allowed_[other];
            // Floats can be blind to what is left to prove, and then the LP is followed on the largest item.
            const double share = lp_.values()[pair];
            const double score = (std::min(share, 1 - share) + 1e-6 * share) * sizes_[pair % m_];
            if (allowed_[pair] && rivals > 0 && score > best) best = score, chosen = pair;
        }
        return chosen;
    }

    std::vector<Int128> values_, floors_;
    int n_, m_;
    double unit_ = 1;
    std::vector<bool> allowed_;  // [agent * m + item], as are the LP's first columns
    std::vector<double> sizes_;
    Simplex lp_;
};

}  // namespace smef
