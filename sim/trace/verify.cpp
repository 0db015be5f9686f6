#include "sim/trace/verify.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "sim/input/limits.hpp"
#include "sim/protocol/fork_choice.hpp"
#include "sim/protocol/succession.hpp"

namespace hashrace::sim {
namespace {

/// The fields of one line, each refused with its name if it is missing or of the wrong type.
class TraceFields {
 public:
  TraceFields(std::string_view line, const Location& where) : where_(where) {
    std::set<std::string> seen;
    const auto watch = [&](int depth, nlohmann::json::parse_event_t event, nlohmann::json& key) {
      if (std::cmp_greater(depth, limits::nesting)) refuse("", "is nested too deeply");
      const bool is_field = depth == 1 && event == nlohmann::json::parse_event_t::key;
      if (is_field && !seen.insert(key.get<std::string>()).second) {
        refuse(key.get<std::string>(), "appears twice");
      }
      return true;
    };
    json_ = nlohmann::json::parse(line, watch, false);
    if (!json_.is_object()) refuse("", "is not a JSON object");
  }

  bool has(const std::string& key) const { return json_.contains(key); }

  double number(const std::string& key) const {
    if (!at(key).is_number()) refuse(key, "is not a number");
    return at(key).get<double>();
  }

  std::uint64_t count(const std::string& key) const {
    const double value = number(key);
    if (value < 0 || value > 0x1p53 || value != std::floor(value)) refuse(key, "is not a count");
    return static_cast<std::uint64_t>(value);
  }

  std::vector<std::uint64_t> counts(const std::string& key) const {
    const nlohmann::json& list = at(key);
    if (!list.is_array() || !std::all_of(list.begin(), list.end(),
                                         [](auto& each) { return each.is_number_unsigned(); }))
      refuse(key, "is not a list of counts");
    return list.get<std::vector<std::uint64_t>>();
  }

  std::string text(const std::string& key) const {
    if (!at(key).is_string()) refuse(key, "is not text");
    return at(key).get<std::string>();
  }

  bool flag(const std::string& key) const {
    if (!at(key).is_boolean()) refuse(key, "is not true or false");
    return at(key).get<bool>();
  }

  [[noreturn]] void refuse(const std::string& key, const std::string& problem) const {
    throw InputError(where_, key,
                     problem + "; verify reads what --trace writes with 'simulation.work: sha256'");
  }

 private:
  const nlohmann::json& at(const std::string& key) const {
    if (!has(key)) refuse(key, "is missing");
    return json_[key];
  }

  const Location& where_;
  nlohmann::json json_;
};

/// A line names its rule unless that is the default, and gives the rule's keys. Without a
/// `timestamp`, it is of a release whose rules read the true times just as they were.
std::optional<Retarget> read_retarget(const TraceFields& fields, std::uint32_t first_bits) {
  const auto field = [](std::string_view key) {
    return fmt::format("{}{}", trace_rule_prefix, key);
  };
  const auto rules = difficulty_rules();
  auto rule = rules.begin();
  if (fields.has(field("algorithm"))) {
    rule = std::ranges::find(rules, fields.text(field("algorithm")), &DifficultyRule::name);
    if (rule == rules.end()) fields.refuse(field("algorithm"), "is not a rule of this release");
  } else if (!fields.has(field((*rule)->parameters.front().name))) {
    return std::nullopt;
  }
  ParameterValues values;
  for (const Parameter& key : (*rule)->parameters) {
    const std::string name = field(key.name);
    const bool is_newer = !fields.has("timestamp") && key.fallback && rule != rules.begin();
    if (!fields.has(name) && (key.takes_null || is_newer)) continue;
    const double value = key.domain.quantity == Quantity::count
                             ? static_cast<double>(fields.count(name))
                             : fields.number(name);
    if (value < key.domain.low) fields.refuse(name, fmt::format("is below {}", key.domain.low));
    if (value > key.domain.high && rule != rules.begin())
      fields.refuse(name, fmt::format("is above {}", key.domain.high));
    values.set(key, value);
  }
  const double interval = fields.number("block_interval");
  if (interval <= 0) fields.refuse("block_interval", "is not above 0");
  Start start{.block_interval = interval, .bits = first_bits, .in_order = false};
  if (!fields.has("timestamp") && (*rule)->name == "lwma") start.step = 0;
  return (*rule)->set_up(values, start);
}

TimestampBounds read_bounds(const TraceFields& fields) {
  TimestampBounds bounds{.median_of = fields.count("median_of"),
                         .may_equal = fields.has("may_equal") && fields.flag("may_equal"),
                         .future_limit = fields.number("future_limit")};
  if (bounds.median_of == 0) fields.refuse("median_of", "is below 1");
  if (fields.has("median_limit")) bounds.median_limit = fields.number("median_limit");
  return bounds;
}

}  // namespace

struct TraceVerifier::Line {
  /// The first block's target is not known until it has been checked.
  Line(const TraceFields& fields, std::optional<std::uint32_t> first_bits)
      : block{fields.count("id"), fields.count("parent"), fields.count("height"),
              fields.number("time")},
        miner(fields.text("miner")),
        won(fields.flag("won")),
        header(core::header_from_hex(fields.text("header"))),
        hash(core::hash_from_hex(fields.text("hash"))),
        work_started(fields.number("work_started")),
        uncles(fields.has("uncles") ? fields.counts("uncles") : std::vector<BlockId>()) {
    const bool has_target = header && core::expand_target(header->bits);
    retarget =
        read_retarget(fields, first_bits.value_or(has_target ? header->bits : core::easiest_bits));
    block.timestamp = fields.has("timestamp") ? fields.number("timestamp") : block.time;
    if (fields.has("timestamp")) bounds = read_bounds(fields);
    if (fields.has("coinbase")) coinbase = fields.text("coinbase");
    if (fields.has("difficulty")) difficulty = fields.number("difficulty");
  }

  Block block;
  std::string miner;
  bool won;
  std::optional<core::Header> header;
  std::optional<core::Hash> hash;
  double work_started;
  std::vector<BlockId> uncles;
  std::optional<Retarget> retarget;
  std::optional<TimestampBounds> bounds;  ///< unless the line has no timestamp
  std::optional<std::string> coinbase;
  std::optional<double> difficulty;
};

void TraceVerifier::read(std::string_view text, const Location& where) {
  if (first_bad_ || text.find_first_not_of(" \t") == std::string_view::npos) return;
  const Line line(TraceFields(text, where),
                  blocks() > 0 ? std::optional(chain_.front().next_bits) : std::nullopt);
  auto fault = fault_in_links(line);
  if (!fault) fault = fault_in_uncles(line);
  if (!fault) fault = fault_in_work(line);
  if (!fault) fault = fault_in_timestamp(line);
  if (fault) {
    first_bad_ = BadBlock{line.block.id, where, *fault};
  } else {
    accept(line);
  }
}

std::optional<std::string> TraceVerifier::fault_in_links(const Line& line) const {
  const Block& block = line.block;
  if (block.id != chain_.size()) {
    return fmt::format("block {} should be here; one is missing or out of order", chain_.size());
  }
  if (block.parent >= block.id) return "its parent is not an earlier block";
  const Block& parent = chain_[block.parent];
  if (block.height != parent.height + 1) return "its height is not one above its parent's";
  if (block.time < chain_.back().time) return "its time is before the previous block's";
  if (line.work_started < parent.time || line.work_started > block.time) {
    return "its work did not start between its parent's time and its own";
  }
  if (line.won && block.parent != last_won_) return "it won, but does not extend the winning chain";
  return std::nullopt;
}

std::optional<std::string> TraceVerifier::fault_in_uncles(const Line& line) const {
  for (const BlockId id : line.uncles) {
    if (id == 0 || id >= line.block.id)
      return fmt::format("its uncle {} is not an earlier block", id);
    bool cited = std::ranges::count(line.uncles, id) > 1;
    const Block* link = &chain_[line.block.parent];
    for (; link->height > chain_[id].height; link = &chain_[link->parent])
      cited |= citations_.contains({link->id, id});
    if (link->id == id || link->parent != chain_[id].parent || link->id == 0)
      return fmt::format("its uncle {} is no sibling of one of its ancestors", id);
    if (cited) return fmt::format("its uncle {} is cited twice on its branch", id);
  }
  return std::nullopt;
}

std::optional<std::string> TraceVerifier::fault_in_work(const Line& line) {
  if (!line.header) return "its header is not 160 hexadecimal digits";
  if (!line.hash) return "its hash is not 64 hexadecimal digits";
  const core::Header& header = *line.header;
  if (core::hash_of(header) != *line.hash)
    return "its hash is not the double SHA-256 of its header";
  if (!core::meets_target(*line.hash, header.bits)) return "its hash does not meet its target";
  const Block& parent = chain_[line.block.parent];
  if (header.previous != hashes_[parent.id]) return "its header does not name its parent's hash";
  if (line.block.id == 1) chain_.front().next_bits = header.bits;
  if (header.bits != parent.next_bits) {
    return fmt::format("its target is {:#010x}, but its ancestors set {:#010x}", header.bits,
                       parent.next_bits);
  }
  const double difficulty =
      core::success_chance(chain_.front().next_bits) / core::success_chance(header.bits);
  if (std::abs(line.difficulty.value_or(difficulty) / difficulty - 1) > 1e-9) {
    return fmt::format("its difficulty is {}, but its target makes that {}", *line.difficulty,
                       difficulty);
  }
  if (line.coinbase && (core::double_sha256(*line.coinbase) != header.root ||
                        !line.coinbase->ends_with(" miner " + line.miner))) {
    return "its header does not commit to its coinbase and its miner";
  }
  return std::nullopt;
}

std::optional<std::string> TraceVerifier::fault_in_timestamp(const Line& line) const {
  const Block& block = line.block;
  const double stamped = line.bounds ? block.timestamp : line.work_started;
  if (stamped < 0 || line.header->time != core::header_time(stamped)) {
    return fmt::format("its header's time is {} s, but its {} {} s", line.header->time,
                       line.bounds ? "timestamp is" : "work started at", stamped);
  }
  if (!line.bounds) return std::nullopt;
  const Block& parent = chain_[block.parent];
  const TimestampRange range(*line.bounds, line.retarget ? line.retarget->warp_limit : std::nullopt,
                             parent);
  if (range.is_too_early(stamped)) {
    return fmt::format("its timestamp is {} s, but its ancestors allow none {} {} s", stamped,
                       stamped < range.earliest(0) ? "before" : "as early as", range.earliest(0));
  }
  constexpr double rounding = 1 + 1e-12;
  if (stamped > range.latest(block.time) * rounding) {
    return fmt::format("its timestamp is {} s, but the latest that was allowed is {} s", stamped,
                       range.latest(block.time));
  }
  return std::nullopt;
}

void TraceVerifier::accept(const Line& line) {
  Block block = line.block;
  block.work = work_after(chain_[block.parent]);
  block.next_bits = line.header->bits;
  Succession(line.retarget, line.bounds ? &*line.bounds : nullptr).complete(block, chain_);
  chain_.push_back(block);
  for (const BlockId uncle : line.uncles) citations_.emplace(line.block.id, uncle);
  hashes_.push_back(*line.hash);
  if (line.won) last_won_ = line.block.id;
}

}  // namespace hashrace::sim
