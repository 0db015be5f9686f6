// Arithmetic that carries two derivatives along.
#pragma once

#include <cmath>

namespace hashrace::models {

/// A value with its first two derivatives.
struct Jet {
  double value = 0;
  double slope = 0;
  double bend = 0;
};

inline Jet operator-(const Jet& a, const Jet& b) {
  return {a.value - b.value, a.slope - b.slope, a.bend - b.bend};
}
inline Jet operator+(const Jet& a, const Jet& b) {
  return {a.value + b.value, a.slope + b.slope, a.bend + b.bend};
}
inline Jet operator*(double a, const Jet& b) { return {a * b.value, a * b.slope, a * b.bend}; }
inline Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.slope * b.value + a.value * b.slope,
          a.bend * b.value + 2 * a.slope * b.slope + a.value * b.bend};
}
inline Jet operator/(const Jet& a, const Jet& b) {
  const double inverse = 1 / b.value;
  const double value = a.value * inverse;
  const double slope = (a.slope - value * b.slope) * inverse;
  return {value, slope, (a.bend - 2 * slope * b.slope - value * b.bend) * inverse};
}

/// f(x), where `f` has its derivatives by x.
inline Jet chained(const Jet& f, const Jet& x) {
  return {f.value, f.slope * x.slope, f.bend * x.slope * x.slope + f.slope * x.bend};
}

}  // namespace hashrace::models
