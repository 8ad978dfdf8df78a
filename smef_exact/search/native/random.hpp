// Random draws that are the same on every platform, as the standard distributions are not.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace smef {

class Random {
  public:
    explicit Random(std::uint32_t seed) : engine_(seed) {}

    int below(int count) {
        return static_cast<int>(std::uint64_t{engine_()} * static_cast<std::uint64_t>(count) >> 32);
    }

    // How much worse a move may be and still be accepted: about exponential, with the temperature as its mean.
    std::int64_t tolerance(double temperature) {
        int exponent;
        const double fraction = std::frexp(static_cast<double>(engine_()) + 1, &exponent);
        return static_cast<std::int64_t>(temperature * 0.69 * (34 - exponent - 2 * fraction));
    }

  private:
    std::mt19937 engine_;
};

}  // namespace smef
