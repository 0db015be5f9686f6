#include "models/network/regions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hashrace::models {
namespace {

std::string folded_name(std::string_view name) {
  std::string folded;
  for (const char c : name) {
    if (c == ' ' || c == '-' || c == '_') continue;
    folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return folded;
}

}  // namespace

Regions internet_2019() {
  Regions regions{
      {"north_america", 0.3316, 52e6, 19.2e6, {32, 124, 184, 198, 151, 189}, "NA"},
      {"europe", 0.4998, 40e6, 20.7e6, {124, 11, 227, 237, 252, 294}, "EU"},
      {"south_america", 0.0090, 18e6, 5.8e6, {184, 227, 88, 325, 301, 322}, "SA"},
      {"asia_pacific", 0.1177, 22.8e6, 15.7e6, {198, 237, 325, 85, 58, 198}, "AP"},
      {"japan", 0.0224, 22.8e6, 10.2e6, {151, 252, 301, 58, 12, 126}, "JP"},
      {"australia", 0.0195, 29.9e6, 11.3e6, {189, 294, 322, 198, 126, 16}, "AU"},
  };
  for (Region& region : regions) {
    for (double& milliseconds : region.latency) milliseconds /= 1000;
  }
  return regions;
}

std::optional<std::size_t> find_region(const Regions& regions, std::string_view name) {
  const std::string wanted = folded_name(name);
  for (std::size_t i = 0; i < regions.size(); ++i) {
    const Region& region = regions[i];
    if (folded_name(region.name) == wanted) return i;
    if (!region.code.empty() && folded_name(region.code) == wanted) return i;
  }
  return std::nullopt;
}

double fibre_latency(double latitude_a, double longitude_a, double latitude_b, double longitude_b) {
  constexpr double earth_radius_km = 6371;
  constexpr double km_per_second = 200'000;
  constexpr double radians = std::numbers::pi / 180;
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * radians / 2), 2);
  };
  const double h = haversine(latitude_b - latitude_a) + std::cos(latitude_a * radians) *
                                                            std::cos(latitude_b * radians) *
                                                            haversine(longitude_b - longitude_a);
  return 2 * earth_radius_km * std::asin(std::sqrt(std::clamp(h, 0.0, 1.0))) / km_per_second;
}

}  // namespace hashrace::models
