// The key `latency` of a topology and of a link: a duration, or the law that it is drawn from.
#pragma once

#include "sim/scenario/reader.hpp"

namespace hashrace::sim {

inline constexpr AxisLabel latency_label{"Link latency", "latency", "s"};

const KeySet& random_latency_keys();
std::optional<models::Latency> read_latency(const Section& outer, const Key& key);
void write_latency(Json& json, const Key& key, std::optional<double> mean,
                   const models::Jitter& jitter);

/// For settings with a `latency` and its `jitter`.
template <class Settings>
KeyRow<Settings> latency_row(std::string_view help) {
  return KeyRow<Settings>({{"latency", time_span, help, latency_label}, &random_latency_keys()})
      .read_by([](auto& section, auto& key, Settings& settings, auto&) {
        if (const auto given = read_latency(section, key)) {
          settings.latency = given->mean;
          settings.jitter = given->jitter;
        }
      })
      .written_by([](Json& json, auto& key, const Settings& settings, auto&) {
        write_latency(json, key, settings.latency, settings.jitter);
      });
}

}  // namespace hashrace::sim
