#include "sim/input/graph_builder.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

using Role = Attribute::Role;

constexpr std::size_t most_topics = 20;
constexpr std::string_view round_trip_key = "network.topology.round_trip_times";

template <class Value>
void fill_slot(std::optional<Value>& slot, const std::optional<Value>& fallback) {
  if (!slot) slot = fallback;
}

bool mentions(std::string_view name, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    return name.find(word) != std::string_view::npos;
  });
}

double read_degrees(std::string_view value, double most) {
  const double degrees = parse_number(value);
  if (std::abs(degrees) <= most) return degrees;
  throw BadValue(
      fmt::format("{0} is out of range; write degrees from -{1} to {1}", quote(value), most));
}

/// Whether an unused attribute of a link, such as weight=20 or label="20ms", could be its latency.
bool may_be_latency(const Attribute& attribute, std::string_view value) {
  const std::string& name = attribute.heading.stem;
  if (is_one_of(name, {"id", "key", "pos", "lp"}) || mentions(name, {"size", "width", "link"})) {
    return false;
  }
  return is_digit(value[0]) || value[0] == '.';
}

}  // namespace

Attribute read_attribute(std::string_view name) {
  Attribute attribute{std::string(name), Role::unused, read_heading(name, Dimension::text)};
  const std::string folded = fold(name);
  attribute.says_round_trip = names_round_trips(name);
  attribute.sounds_relevant =
      attribute.says_round_trip ||
      mentions(folded, {"latenc", "delay", "bandw", "rtt", "capacity", "throughput"}) ||
      is_one_of(folded, {"bw", "speed"});
  const std::string stem = attribute.heading.stem;
  if (stem == "linkspeedraw") attribute.role = Role::link_speed;
  if (stem == "label") attribute.role = Role::label;
  if (stem == "region") attribute.role = Role::region;
  if (is_one_of(stem, {"latitude", "lat"})) attribute.role = Role::latitude;
  if (is_one_of(stem, {"longitude", "lon", "lng", "long"})) attribute.role = Role::longitude;
  if (!attribute.sounds_relevant) return attribute;
  if (Heading time = read_heading(name, Dimension::duration);
      is_one_of(time.stem, {"latency", "delay"})) {
    attribute.role = Role::latency;
    attribute.heading = std::move(time);
  } else if (Heading rate = read_heading(name, Dimension::bandwidth); rate.stem == "bandwidth") {
    attribute.role = Role::bandwidth;
    attribute.heading = std::move(rate);
  } else if (attribute.says_round_trip && attribute.role == Role::unused && time.doubt.empty()) {
    attribute.role = Role::round_trip;
    attribute.heading = std::move(time);
  } else {
    attribute.heading.doubt = mentions(folded, {"bandw"}) ? rate.doubt : time.doubt;
  }
  return attribute;
}

void NodeValues::fill_from(const NodeValues& defaults) {
  fill_slot(label, defaults.label);
  fill_slot(region, defaults.region);
  fill_slot(latitude, defaults.latitude);
  fill_slot(longitude, defaults.longitude);
}

void LinkValues::fill_from(const LinkValues& defaults) {
  if (!latency) jitter = defaults.jitter;
  fill_slot(latency, defaults.latency);
  fill_slot(bandwidth, defaults.bandwidth);
}

void GraphBuilder::fail(std::size_t line, const std::string& message) const {
  diagnostics_.fail(text_.at(line), "", message);
}

void GraphBuilder::error(std::size_t line, const std::string& key,
                         const std::string& message) const {
  diagnostics_.error(text_.at(line), key, message);
}

template <class Value>
void GraphBuilder::store(std::optional<Value>& slot, Value value, const Attribute& attribute,
                         std::size_t line) {
  if (slot && *slot != value) {
    error(line, attribute.name, "another attribute here gives this a different value; keep one");
  }
  slot = std::move(value);
}

void GraphBuilder::set(NodeValues& node, const Attribute& attribute, std::string_view value,
                       std::size_t line) {
  value = trim(value);
  if (value.empty()) return;
  if (attribute.heading.stem == "name" && value.size() <= limits::default_bytes) node.name = value;
  try {
    switch (attribute.role) {
      case Role::label:
        return store(node.label, std::string(value), attribute, line);
      case Role::region:
        return store(node.region, std::string(value), attribute, line);
      case Role::latitude:
        return store(node.latitude, read_degrees(value, 90), attribute, line);
      case Role::longitude:
        return store(node.longitude, read_degrees(value, 180), attribute, line);
      default:
        return leave_unused(attribute, line);
    }
  } catch (const BadValue& bad) {
    error(line, attribute.name, bad.what());
  }
}

/// Also as cpr writes one: constant X, uniform A B or exponential MEAN.
void GraphBuilder::read_latency(LinkValues& link, const Attribute& attribute,
                                std::string_view value, std::size_t line) {
  const auto number = [&](std::string_view text) {
    return read_link_number(attribute, trim(text), line);
  };
  const std::string law = lower(value.substr(0, value.find(' ')));
  const std::string_view rest = trim(value.substr(std::min(value.find(' '), value.size())));
  // The second figure starts at the first digit or point that follows a space.
  std::size_t gap = rest.find(' ');
  while (gap < rest.size() && !is_digit(rest[gap + 1]) && rest[gap + 1] != '.')
    gap = rest.find(' ', gap + 1);
  if (is_one_of(law, {"constant", "uniform", "exponential"}) &&
      (rest.empty() || (law == "uniform") != (gap < rest.size()))) {
    throw BadValue(
        quote(value) +
        " has too many or too few figures; write constant X, uniform A B or exponential MEAN");
  }
  models::Latency latency;
  if (law == "uniform") {
    const double low = number(rest.substr(0, gap));
    const double high = number(rest.substr(gap));
    if (low > high)
      throw BadValue(quote(value) + " has its ends reversed; write the shorter first");
    latency = models::Latency::uniform(low, high);
  } else if (law == "exponential") {
    latency = models::Latency::exponential(number(rest));
  } else {
    latency.mean = number(law == "constant" ? rest : value);
  }
  store(link.latency, latency.mean, attribute, line);
  link.jitter = latency.jitter;
}

double GraphBuilder::read_link_number(const Attribute& attribute, std::string_view value,
                                      std::size_t line) {
  const bool is_time = is_latency(attribute);
  const std::string text = attribute.heading.with_unit(std::string(value));
  const double number = is_time ? parse_duration(text) : parse_bandwidth(text);
  if (is_time && number < 0) throw BadValue(quote(value) + " is negative; write 0 or more");
  if (!is_time && number <= 0) {
    throw BadValue(quote(value) + " is not positive; write more than 0, or 'unlimited'");
  }
  // No real link is this slow, so the file probably counts in other units.
  const char* unit = is_time ? "seconds" : "bit/s";
  if (is_plain_number(text) && (is_time ? number >= 1 : number <= 10'000) && is_new(unit)) {
    diagnostics_.note(
        text_.at(line), attribute.name,
        fmt::format("{} has no unit, so it is read as {}; for another unit, use a name such "
                    "as {}",
                    quote(value), unit, is_time ? "latency_ms" : "bandwidth_Mbps"));
  }
  return is_time && round_trip_times_ == true ? number / 2 : number;
}

void GraphBuilder::check_one_way(const std::string& heading, std::size_t line) {
  if (round_trip_times_.has_value() || topics_.contains("one-way") || !names_round_trips(heading))
    return;
  topics_.insert("one-way");
  diagnostics_.note(
      text_.at(line), "",
      fmt::format("{} suggests round-trip times, but the figures are read as one-way; "
                  "set {} to true to halve them, or to false if they are one-way",
                  quote(heading), round_trip_key));
}

void GraphBuilder::set(LinkValues& link, const Attribute& attribute, std::string_view value,
                       std::size_t line) {
  value = trim(value);
  if (value.empty()) return;
  try {
    if (is_latency(attribute)) {
      if (attribute.says_round_trip) check_one_way(attribute.name, line);
      read_latency(link, attribute, value, line);
    } else if (attribute.role == Role::bandwidth || attribute.role == Role::link_speed) {
      store(link.bandwidth, read_link_number(attribute, value, line), attribute, line);
    } else if (attribute.sounds_relevant) {
      leave_unused(attribute, line);
    } else if (possible_latencies_.size() < most_topics && may_be_latency(attribute, value)) {
      possible_latencies_.try_emplace(attribute.name, line);
    }
  } catch (const BadValue& bad) {
    error(line, attribute.name, bad.what());
  }
}

void GraphBuilder::leave_unused(const Attribute& attribute, std::size_t line) {
  if (!attribute.sounds_relevant && attribute.role != Role::region) return;
  if (topics_.size() >= most_topics || !is_new(attribute.name)) return;
  if (const std::string& doubt = attribute.heading.doubt; !doubt.empty()) {
    return diagnostics_.note(text_.at(line), attribute.name,
                             "this is unused, as its unit is ambiguous: " + doubt);
  }
  if (attribute.role == Role::round_trip && !is_latency(attribute)) {
    return diagnostics_.note(
        text_.at(line), attribute.name,
        fmt::format("round-trip times are unused; to take half of each as a link's latency, set {} "
                    "to true",
                    round_trip_key));
  }
  diagnostics_.warn(
      text_.at(line), attribute.name,
      "this attribute is unused; links take latency and bandwidth, and nodes take label, "
      "region, latitude and longitude");
}

void GraphBuilder::check_defaults(const NodeValues& defaults, std::size_t line) const {
  for (const auto* text : {&defaults.label, &defaults.region}) {
    if (*text && (*text)->size() > limits::default_bytes) {
      fail(line, too_many(limits::default_bytes, "bytes in a default label or region"));
    }
  }
}

std::uint32_t GraphBuilder::count_node(std::string_view id, std::size_t line) {
  const std::size_t hash = std::hash<std::string>()(appearance(id));
  const auto entry = counted_nodes_.try_emplace(hash, counted_nodes_.size()).first;
  if (counted_nodes_.size() > limits::nodes) fail(line, too_many(limits::nodes, "nodes"));
  return entry->second;
}

void GraphBuilder::count_links(std::size_t more, std::size_t line) {
  counted_links_ += more;
  if (counted_links_ > limits::links) fail(line, too_many(limits::links, "links"));
}

std::uint32_t GraphBuilder::node(const std::string& id, std::size_t line,
                                 const NodeValues& values) {
  const std::uint32_t node = index_.find_or_add(id, text_.at(line));
  if (node == node_values_.size()) node_values_.push_back(values);
  return node;
}

void GraphBuilder::update_node(std::uint32_t node, NodeValues values) {
  NodeValues& old = node_values_[node];
  if (values.label) old.label = std::move(values.label);
  if (values.name) old.name = std::move(values.name);
  if (values.region) old.region = std::move(values.region);
  if (values.latitude) old.latitude = values.latitude;
  if (values.longitude) old.longitude = values.longitude;
}

std::size_t GraphBuilder::add_link(std::uint32_t from, std::uint32_t to, const LinkValues& values,
                                   std::size_t line) {
  if (graph_.links.empty()) graph_.links.reserve(counted_links_);
  graph_.links.push_back(
      {from, to, values.latency, values.bandwidth, line, direction_, values.jitter});
  return graph_.links.size() - 1;
}

void GraphBuilder::update_link(std::size_t link, LinkValues values) {
  FileLink& old = graph_.links[link];
  values.fill_from({old.latency, old.bandwidth, old.jitter});
  old.jitter = values.jitter;
  old.latency = values.latency;
  old.bandwidth = values.bandwidth;
}

GraphFile GraphBuilder::finish() {
  if (graph_.nodes.empty()) {
    diagnostics_.throw_if_errors();
    fail(0, "the graph has no nodes; add nodes and links to it");
  }
  for (std::size_t i = 0; i < graph_.nodes.size(); ++i) {
    FileNode& node = graph_.nodes[i];
    NodeValues& values = node_values_[i];
    node.label = std::move(values.label).value_or("");
    node.name = std::move(values.name).value_or("");
    node.region = std::move(values.region).value_or("");
    if (values.latitude && values.longitude) {
      node.coordinates = {*values.latitude, *values.longitude};
    } else if (values.latitude || values.longitude) {
      error(node.line, values.latitude ? "longitude" : "latitude",
            fmt::format("node {} has only one coordinate; give both or neither", quote(node.id)));
    }
  }
  if (std::any_of(graph_.links.begin(), graph_.links.end(),
                  [](const FileLink& link) { return !link.latency; })) {
    for (const auto& [name, line] : possible_latencies_) {
      diagnostics_.note(text_.at(line), name,
                        "this attribute is unused; if it is the links' latency, name it latency "
                        "(seconds) or latency_ms");
    }
  }
  return std::move(graph_);
}

}  // namespace hashrace::sim
