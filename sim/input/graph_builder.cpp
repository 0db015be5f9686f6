#include "sim/input/graph_builder.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

using Role = Attribute::Role;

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

/// Whether a name such as avgRTT says no more than that its figures are typical round trips.
bool is_plain_round_trip(std::string stem) {
  for (const std::string_view word : {"roundtrip", "twoway", "rtt", "ping", "latency", "delay",
                                      "time", "average", "avg", "mean", "median"}) {
    if (const std::size_t at = stem.find(word); at != std::string::npos)
      stem.erase(at, word.size());
  }
  return is_one_of(stem, {"", "s"});
}

/// What the name means, where no option speaks of it.
Attribute read_attribute(const std::string& name, const GraphOptions& options) {
  Attribute attribute{name, Role::unused, read_heading(name, Dimension::text)};
  const std::string folded = fold(name);
  attribute.says_round_trip = names_round_trips(name);
  attribute.sounds_relevant =
      attribute.says_round_trip ||
      mentions(folded, {"latenc", "delay", "bandw", "rtt", "capacity", "throughput"}) ||
      is_one_of(folded, {"bw", "speed"});
  const std::string& stem = attribute.heading.stem;
  if (stem == "linkspeedraw") attribute.role = Role::link_speed;
  if (stem == "label") attribute.role = Role::label;
  if (stem == "region") attribute.role = Role::region;
  if (is_one_of(stem, {"latitude", "lat"})) attribute.role = Role::latitude;
  if (is_one_of(stem, {"longitude", "lon", "lng", "long"})) attribute.role = Role::longitude;
  if (!attribute.sounds_relevant) return attribute;
  const Heading time = read_heading(name, Dimension::duration);
  const Heading rate = read_heading(name, Dimension::bandwidth);
  if (is_one_of(time.stem, {"latency", "delay"})) attribute.role = Role::latency;
  if (rate.stem == "bandwidth") attribute.role = Role::bandwidth;
  if (options.table.format_1) {
    if (attribute.says_round_trip && options.round_trip_times) attribute.role = Role::latency;
    return attribute;
  }
  if (attribute.says_round_trip && is_plain_round_trip(time.stem)) attribute.role = Role::latency;
  if (!rate.doubt.empty() && stem.starts_with("bandwidth")) attribute.role = Role::bandwidth;
  return attribute;
}

}  // namespace

const Attribute& GraphBuilder::attribute(const std::string& name) {
  const auto [entry, fresh] = attributes_.try_emplace(name);
  Attribute& attribute = entry->second;
  if (!fresh) return attribute;
  attribute = read_attribute(name, options_);
  if (options_.table.ignores(name)) attribute.role = Role::ignored;
  for (const auto& [role, column] : {std::pair{Role::latency, options_.columns.latency},
                                     {Role::bandwidth, options_.columns.bandwidth}}) {
    if (column && attribute.role == role) attribute.role = Role::unused;
    if (column && is_called(name, *column)) attribute.role = role;
  }
  if (attribute.role == Role::latency) attribute.heading = read_heading(name, Dimension::duration);
  if (attribute.role == Role::bandwidth)
    attribute.heading = read_heading(name, Dimension::bandwidth);
  take_unit(attribute);
  return attribute;
}

void GraphBuilder::take_unit(Attribute& attribute) const {
  const bool is_time = attribute.role == Role::latency;
  if (!is_time && attribute.role != Role::bandwidth) return;
  if (attribute.heading.take_unit(is_time ? options_.latency_unit : options_.bandwidth_unit))
    return;
  error(0, attribute.name,
        fmt::format("this name has another unit than network.topology.{}_unit; remove that key",
                    is_time ? "latency" : "bandwidth"));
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

void GraphBuilder::refuse(const std::string& topic, std::size_t line, const std::string& key,
                          const std::string& message) {
  if (topics_.insert(topic).second)
    options_.table.refuse(diagnostics_, text_.at(line), key, message);
}

template <class Value>
void GraphBuilder::store(std::optional<Value>& slot, Value value, const Attribute& attribute,
                         std::size_t line) {
  if (slot && *slot != value) {
    error(line, attribute.name,
          "another attribute here gives this a different value; list one under "
          "network.topology.ignore");
  }
  slot = std::move(value);
}

void GraphBuilder::set(NodeValues& node, const Attribute& attribute, std::string_view value,
                       std::size_t line) {
  value = trim(value);
  if (value.empty() || attribute.role == Role::ignored) return;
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
  const bool is_time = attribute.role == Role::latency;
  const std::string text = attribute.heading.with_unit(std::string(value));
  const double number = is_time ? parse_duration(text) : parse_bandwidth(text);
  if (is_time && number < 0) throw BadValue(quote(value) + " is negative; write 0 or more");
  if (!is_time && number <= 0) {
    throw BadValue(quote(value) + " is not positive; write more than 0, or 'unlimited'");
  }
  if (const std::string why = attribute.heading.why_unit_is_needed(value); !why.empty()) {
    const char* advice =
        is_time ? "set network.topology.latency_unit to that of the file, such as ms or s, and if "
                  "these are round trips, network.topology.round_trip_times to true"
                : "set network.topology.bandwidth_unit to that of the file, such as Mbit/s or MB/s";
    refuse(advice, line, attribute.name, fmt::format("{}; {}", why, advice));
  }
  const bool halves =
      options_.round_trip_times.value_or(attribute.says_round_trip && !options_.table.format_1);
  return is_time && halves ? number / 2 : number;
}

void GraphBuilder::check_title(std::string_view title, Attribute& latency) {
  std::string words = fmt::format(" {} ", lower(title));
  std::ranges::replace_if(words, [](char c) { return is_ascii(c) && !is_letter(c); }, ' ');
  if (latency.role == Role::latency &&
      mentions(words, {" ms ", " msec", " millis", " micros", " µs "}))
    latency.heading.doubt = "only the text above the table names a unit";
  if (options_.round_trip_times || latency.role != Role::latency || latency.says_round_trip ||
      !names_round_trips(title))
    return;
  refuse("title", 1, "",
         "the text above the table speaks of round trips, and its header does not; set "
         "network.topology.round_trip_times to true to halve the figures, or to false if they are "
         "one-way");
}

void GraphBuilder::set(LinkValues& link, const Attribute& attribute, std::string_view value,
                       std::size_t line) {
  value = trim(value);
  if (value.empty() || attribute.role == Role::ignored) return;
  try {
    if (attribute.role == Role::latency) {
      read_latency(link, attribute, value, line);
    } else if (attribute.role == Role::bandwidth || attribute.role == Role::link_speed) {
      store(link.bandwidth, read_link_number(attribute, value, line), attribute, line);
    } else if (attribute.sounds_relevant ||
               (is_table_number(value) && !is_incidental(attribute.name))) {
      unread_.try_emplace(attribute.name, line);
    }
  } catch (const BadValue& bad) {
    error(line, attribute.name, bad.what());
  }
}

void GraphBuilder::leave_unused(const Attribute& attribute, std::size_t line) {
  if (attribute.role == Role::ignored ||
      (!attribute.sounds_relevant && attribute.role != Role::region))
    return;
  refuse(
      attribute.name, line, attribute.name,
      fmt::format("this attribute has no effect here, since links take latency and bandwidth, and "
                  "nodes take label, region, latitude and longitude; move it, or set "
                  "network.topology.ignore to [{}]",
                  yaml_word(attribute.name)));
}

void GraphBuilder::check_defaults(const NodeValues& defaults, std::size_t line) const {
  for (const auto* text : {&defaults.label, &defaults.region}) {
    if (*text && (*text)->size() > limits::default_bytes) {
      fail(line, too_many(limits::default_bytes, "bytes in a default label or region"));
    }
  }
}

std::uint32_t GraphBuilder::node(const std::string& id, std::size_t line,
                                 const NodeValues& values) {
  const std::uint32_t node = index_.find_or_add(id, text_.at(line));
  if (node == node_values_.size()) node_values_.push_back(values);
  if (node >= limits::nodes) fail(line, too_many(limits::nodes, "nodes"));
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

void GraphBuilder::set_direction(Direction direction) {
  // In format 1, only the key `directed` made a link one-way.
  direction_ =
      options_.table.format_1 && direction == Direction::directed ? Direction::unstated : direction;
}

void GraphBuilder::add_link(std::uint32_t from, std::uint32_t to, const LinkValues& values,
                            std::size_t line) {
  if (graph_.links.size() == limits::links) fail(line, too_many(limits::links, "links"));
  graph_.links.push_back(
      {from, to, values.latency, values.bandwidth, line, direction_, values.jitter});
}

void GraphBuilder::check_all_read() {
  for (const auto& [key, column] : {std::pair{"latency", options_.columns.latency},
                                    {"bandwidth", options_.columns.bandwidth}}) {
    bool found = !column;
    for (const auto& each : attributes_) found = found || is_called(each.first, *column);
    if (!found)
      error(
          1, fmt::format("network.topology.columns.{}", key),
          fmt::format("the file has no column or attribute {}; correct the name", quote(*column)));
  }
  // A drawing's label may repeat the latency.
  if (std::ranges::all_of(graph_.links,
                          [](const FileLink& link) { return link.latency.has_value(); }))
    unread_.erase("label");
  if (unread_.empty()) return;
  std::vector<std::string> names;
  names.reserve(unread_.size());
  for (const auto& each : unread_) names.push_back(each.first);
  options_.table.refuse_unread(diagnostics_, text_.at(unread_.begin()->second), names,
                               likely_field(names[0]));
}

std::string_view likely_field(std::string_view name) {
  return mentions(fold(name), {"bandw", "bw", "capacity", "throughput", "speed", "bps", "bit"})
             ? "bandwidth"
             : "latency";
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
    if (!is_utf8(node.id + node.label + node.name + node.region))
      fail(node.line,
           "a reference such as &#xD800; in this node names no character; write the character "
           "itself");
    if (values.latitude && values.longitude) {
      node.coordinates = {*values.latitude, *values.longitude};
    } else if (values.latitude || values.longitude) {
      error(node.line, values.latitude ? "longitude" : "latitude",
            fmt::format("node {} has only one coordinate; give both or neither", quote(node.id)));
    }
  }
  check_all_read();
  return std::move(graph_);
}

}  // namespace hashrace::sim
