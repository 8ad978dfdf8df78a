// A dual simplex method for the flow tree's small LPs, in floats. It only proposes.
//
// A tree solves thousands of LPs that differ in a bound or two. A general solver spends most of each call on taking
// the model in again. Here the state is kept, and it is small: of the n² envy rows few are tight, and only the
// inverse of the tight rows on the basic columns is held.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "random.hpp"

namespace smef {

using Terms = std::vector<std::pair<int, double>>;

// Makes costs · x least. Variables are the columns and then the rows' activities, and each has two bounds.
// Columns need a finite lower bound and a cost of at least 0, so that the first basis is dual feasible.
class Simplex {
  public:
    std::int64_t operations = 0;

    Simplex(std::vector<Terms> rows, std::vector<double> costs, std::vector<double> lows, std::vector<double> highs)
        : rows_(std::move(rows)), columns_(costs.size()), costs_(std::move(costs)), nudged_(costs_),
          lows_(std::move(lows)), highs_(std::move(highs)), width_(static_cast<int>(costs_.size())),
          count_(static_cast<int>(lows_.size())), pivot_row_(count_), pivot_column_(count_) {
        for (int r = width_; r < count_; ++r)
            for (const auto& [column, factor] : row(r)) columns_[column].emplace_back(r, factor);
        // Most costs are 0, and ties in the ratio test would make the method stall.
        Random random(0);
        for (double& cost : nudged_) cost += 1e-10 * (1'000 + random.below(1'000));
        start_afresh();
    }

    const std::vector<double>& values() const { return at_.values; }

    void set_bounds(int variable, double low, double high) {
        stale_ |= low != lows_[variable] || high != highs_[variable];
        lows_[variable] = low, highs_[variable] = high;
    }

    // Returns whether the LP is solved, or its objective, which only rises, has passed the cutoff.
    bool run(std::int64_t more_operations, double cutoff) {
        const std::int64_t last = operations + more_operations;
        while (operations < last) {
            if (at_.pivots >= pivots_per_inversion && !invert()) start_afresh();
            if (stale_) recompute_values();
            const int leaving = objective() > cutoff ? -1 : most_violated();
            if (leaving < 0) return true;
            if (!pivot(leaving)) start_afresh();
        }
        return false;
    }

    // The objective after a few pivots with other bounds on one variable. The state is then put back.
    double probe(int variable, double low, double high, std::int64_t more_operations, double cutoff) {
        saved_ = at_;
        operations += 2 * (count_ + size() * size());
        at_.pivots = 0;
        const double old_low = std::exchange(lows_[variable], low), old_high = std::exchange(highs_[variable], high);
        stale_ = at_bound(variable);
        run(more_operations, cutoff);
        const double reached = stale_ ? 0 : objective();
        lows_[variable] = old_low, highs_[variable] = old_high;
        std::swap(at_, saved_), stale_ = false;
        return reached;
    }

    double objective() const {
        double total = 0;
        for (int j = 0; j < width_; ++j) total += costs_[j] * at_.values[j];
        return total;
    }

    // By row, for the true costs.
    std::vector<double> duals() const {
        std::vector<double> by_row(rows_.size());
        for (int s = 0; s < size(); ++s)
            if (const double cost = costs_[at_.basic[s]]; cost != 0)
                for (int t = 0; t < size(); ++t) by_row[at_.tight[t] - width_] += cost * at_.inverse[s][t];
        return by_row;
    }

  private:
    static constexpr int pivots_per_inversion = 300;
    static constexpr double slack = 1e-9, least_pivot = 1e-7;

    struct State {
        std::vector<int> basic, tight;             // the basic columns and the tight rows, equally many
        std::vector<int> place;                    // by variable: its position in one of the two, or -1
        std::vector<std::vector<double>> inverse;  // [s][t]: how basic[s] moves with the activity of tight[t]
        std::vector<double> values, reduced_costs, norms;
        int pivots = 0;
    };

    int size() const { return static_cast<int>(at_.basic.size()); }
    const Terms& row(int variable) const { return rows_[variable - width_]; }
    bool at_bound(int variable) const { return (at_.place[variable] < 0) == (variable < width_); }

    void start_afresh() {
        at_ = {{}, {}, std::vector<int>(count_, -1), {}, lows_, nudged_, std::vector<double>(count_, 1)};
        at_.reduced_costs.resize(count_);
        stale_ = true;
    }

    // Puts each variable that is not basic on the bound that its reduced cost asks for, and solves for the others.
    void recompute_values() {
        auto& values = at_.values;
        for (int v = 0; v < count_; ++v) {
            const double cost = at_.reduced_costs[v];
            const bool high = highs_[v] < std::numeric_limits<double>::infinity() &&
                              (cost < 0 || (cost == 0 && values[v] >= highs_[v]));
            values[v] = at_bound(v) ? (high ? highs_[v] : lows_[v]) : 0;
        }
        along_tight_.resize(size());
        for (int t = 0; t < size(); ++t) along_tight_[t] = values[at_.tight[t]];
        for (int j = 0; j < width_; ++j)
            if (values[j] != 0) add_column(j, values[j], values);
        follow(values);
        operations += 3 * count_;
        stale_ = false;
    }

    // The column moves by the amount. Loose rows move with it, and tight ones leave that much for the basis to make up.
    void add_column(int j, double amount, std::vector<double>& moves) {
        for (const auto& [r, factor] : columns_[j]) {
            if (const int t = at_.place[r]; t >= 0)
                along_tight_[t] -= factor * amount;
            else
                moves[r] += factor * amount;
        }
        operations += 2 * static_cast<std::int64_t>(columns_[j].size());
    }

    // Moves the basic columns so that the tight rows change by `along_tight_`, and the loose rows with them.
    void follow(std::vector<double>& moves) {
        changed_.clear();
        for (int t = 0; t < size(); ++t)
            if (along_tight_[t] != 0) changed_.push_back(t);
        for (int s = 0; s < size(); ++s) {
            double move = 0;
            for (const int t : changed_) move += at_.inverse[s][t] * along_tight_[t];
            if (std::abs(move) < 1e-13) continue;
            moves[at_.basic[s]] = move;
            for (const auto& [r, factor] : columns_[at_.basic[s]]) moves[r] += at_.place[r] < 0 ? factor * move : 0;
            operations += static_cast<std::int64_t>(columns_[at_.basic[s]].size());
        }
        operations += size() * static_cast<std::int64_t>(changed_.size());
    }

    int most_violated() {
        int chosen = -1;
        double most = 0;
        for (int v = 0; v < count_; ++v) {
            const double violation = std::max(lows_[v] - at_.values[v], at_.values[v] - highs_[v]);
            if (violation > slack && violation * violation > most * at_.norms[v])
                most = violation * violation / at_.norms[v], chosen = v;
        }
        return chosen;
    }

    // How the leaving variable moves with each variable that is at a bound.
    void find_pivot_row(int leaving) {
        std::fill(pivot_row_.begin(), pivot_row_.end(), 0);
        row_on_tight_.assign(size(), 0);
        const Terms itself{{leaving, 1}};
        for (const auto& [j, factor] : leaving < width_ ? itself : row(leaving)) {
            if (const int s = at_.place[j]; s >= 0)
                add_multiple(row_on_tight_, at_.inverse[s], factor);
            else
                pivot_row_[j] = factor;
        }
        for (int t = 0; t < size(); ++t) {
            if (std::abs(row_on_tight_[t]) < 1e-13) continue;
            pivot_row_[at_.tight[t]] = row_on_tight_[t];
            for (const auto& [j, factor] : row(at_.tight[t])) pivot_row_[j] -= row_on_tight_[t] * factor;
            operations += static_cast<std::int64_t>(row(at_.tight[t]).size());
        }
        for (const int j : at_.basic) pivot_row_[j] = 0;
    }

    // Harris's ratio test: of the variables whose reduced cost reaches 0 about first, the one with the largest pivot.
    int choose_entering(double direction) {
        double longest = std::numeric_limits<double>::infinity(), largest = 0;
        changed_.clear();
        for (int v = 0; v < count_; ++v) {
            if (std::abs(pivot_row_[v]) < least_pivot || lows_[v] == highs_[v]) continue;
            const double side = at_.values[v] <= lows_[v] ? 1 : -1, rate = pivot_row_[v] * direction * side;
            if (rate < 0) continue;
            longest = std::min(longest, (std::max(0.0, at_.reduced_costs[v] * side) + slack / 10) / rate);
            changed_.push_back(v);
        }
        int entering = -1;
        for (const int v : changed_) {
            const double rate = std::abs(pivot_row_[v]), side = at_.values[v] <= lows_[v] ? 1 : -1;
            if (rate > largest && at_.reduced_costs[v] * side <= longest * rate) largest = rate, entering = v;
        }
        return entering;
    }

    bool pivot(int leaving) {
        const double bound = std::clamp(at_.values[leaving], lows_[leaving], highs_[leaving]);
        const double direction = bound > at_.values[leaving] ? 1 : -1;
        find_pivot_row(leaving);
        const int entering = choose_entering(direction);
        if (entering < 0) return false;

        std::fill(pivot_column_.begin(), pivot_column_.end(), 0);
        along_tight_.assign(size(), 0);
        entering < width_ ? add_column(entering, 1, pivot_column_) : void(along_tight_[at_.place[entering]] = 1);
        follow(pivot_column_);
        pivot_column_[entering] = 1;

        const double rate = pivot_row_[entering], step = (bound - at_.values[leaving]) / rate;
        if (!(std::abs(rate - pivot_column_[leaving]) < 1e-6 * std::abs(rate))) {  // rounding errors have built up
            const bool worth_inverting = at_.pivots > 0;
            at_.pivots = pivots_per_inversion;
            return worth_inverting;
        }
        const double price = direction * std::max(0.0, direction * at_.reduced_costs[entering] / rate);
        const double norm = at_.norms[leaving] / (rate * rate);
        for (int v = 0; v < count_; ++v) {
            at_.values[v] += step * pivot_column_[v];
            at_.reduced_costs[v] -= price * pivot_row_[v];
            at_.norms[v] = std::max(at_.norms[v], pivot_column_[v] * pivot_column_[v] * norm);  // Devex
        }
        at_.values[leaving] = bound, at_.reduced_costs[leaving] = price, at_.reduced_costs[entering] = 0;
        at_.norms[entering] = std::max(norm, 1.0);
        if (norm > 1e6) at_.norms.assign(count_, 1);
        operations += 6 * count_;
        exchange(leaving, entering, rate);
        return true;
    }

    // The inverse is a part of the tableau, and is updated as that would be.
    void exchange(int leaving, int entering, double rate) {
        auto& [basic, tight, place, inverse, values, reduced_costs, norms, pivots] = at_;
        for (int s = 0; s < size(); ++s) {
            const double ratio = pivot_column_[basic[s]] / rate;
            if (ratio != 0) add_multiple(inverse[s], row_on_tight_, -ratio);
            if (leaving >= width_) inverse[s].push_back(ratio);
        }
        if (leaving >= width_) append(tight, leaving), row_on_tight_.push_back(-1);
        if (entering < width_) {
            append(basic, entering);
            add_multiple(inverse.emplace_back(row_on_tight_.size()), row_on_tight_, -1 / rate);
        }
        if (leaving < width_)
            std::swap(inverse[place[leaving]], inverse.back()), inverse.pop_back(), remove(basic, leaving);
        if (entering >= width_) {
            for (auto& line : inverse) line[place[entering]] = line.back(), line.pop_back();
            remove(tight, entering);
        }
        ++pivots;
    }

    void append(std::vector<int>& list, int variable) {
        at_.place[variable] = static_cast<int>(list.size());
        list.push_back(variable);
    }

    void remove(std::vector<int>& list, int variable) {
        at_.place[list[at_.place[variable]] = list.back()] = at_.place[variable];
        at_.place[variable] = -1;
        list.pop_back();
    }

    void add_multiple(std::vector<double>& sum, const std::vector<double>& line, double factor) {
        for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * line[k];
        operations += static_cast<std::int64_t>(sum.size()) / 2;
    }

    // Works out the inverse and the reduced costs from the start (Gauss-Jordan).
    bool invert() {
        const int k = size();
        std::vector<std::vector<double>> lines(k, std::vector<double>(2 * k));
        for (int t = 0; t < k; ++t) {
            lines[t][k + t] = 1;
            for (const auto& [j, factor] : row(at_.tight[t]))
                if (at_.place[j] >= 0) lines[t][at_.place[j]] = factor;
        }
        for (int s = 0; s < k; ++s) {
            const auto smaller = [&](const auto& a, const auto& b) { return std::abs(a[s]) < std::abs(b[s]); };
            std::swap(lines[s], *std::max_element(lines.begin() + s, lines.end(), smaller));
            if (!(std::abs(lines[s][s]) > 1e-11)) return false;
            const double scale = 1 / lines[s][s];
            for (double& entry : lines[s]) entry *= scale;
            for (int t = 0; t < k; ++t)
                if (t != s && lines[t][s] != 0) add_multiple(lines[t], lines[s], -lines[t][s]);
        }
        row_on_tight_.assign(k, 0);
        for (int s = 0; s < k; ++s) {
            at_.inverse[s].assign(lines[s].begin() + k, lines[s].end());
            add_multiple(row_on_tight_, at_.inverse[s], nudged_[at_.basic[s]]);
        }
        at_.reduced_costs = nudged_, at_.reduced_costs.resize(count_);
        for (int t = 0; t < k; ++t) {
            at_.reduced_costs[at_.tight[t]] = row_on_tight_[t];
            for (const auto& [j, factor] : row(at_.tight[t])) at_.reduced_costs[j] -= row_on_tight_[t] * factor;
        }
        for (const int j : at_.basic) at_.reduced_costs[j] = 0;
        at_.pivots = 0, stale_ = true;
        return true;
    }

    std::vector<Terms> rows_, columns_;
    std::vector<double> costs_, nudged_, lows_, highs_;
    int width_, count_;
    State at_, saved_;
    bool stale_ = true;
    std::vector<double> pivot_row_, pivot_column_, row_on_tight_, along_tight_;
    std::vector<int> changed_;
};

}  // namespace smef
