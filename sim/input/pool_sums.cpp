#include "sim/input/pool_sums.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "sim/input/characters.hpp"

namespace hashrace::sim {

double PoolSums::take_power(Node& row) try {
  const auto cell = std::ranges::find(row.entries, "hash_power", &Entry::key);
  if (cell == row.entries.end()) return 1;
  const HashPower power = parse_hash_power(cell->value->text);
  row.entries.erase(cell);
  check_row_power(power, unit_);
  are_whole_ &= power.value == std::floor(power.value);
  return power.value;
} catch (const BadValue& bad) {
  diagnostics_.fail(row.where, "hash_power", bad.what());
}

void PoolSums::merge_keys(Node& pool, const Node& row) const {
  for (const Entry& cell : row.entries) {
    const Entry* earlier = pool.find(cell.key);
    if (earlier == nullptr) {
      pool.entries.push_back(cell);
    } else if (cell.key != "name" && earlier->value->text != cell.value->text) {
      diagnostics_.fail(
          row.where, cell.key,
          fmt::format("is {} here, but {} for the same miner on line {}; make them agree, or list "
                      "this column under {}.ignore",
                      quote(cell.value->text), quote(earlier->value->text), earlier->where.line,
                      section_));
    }
  }
}

void PoolSums::add(Node row) {
  const double power = take_power(row);
  const std::string name = row.find("name")->value->text;
  const auto [place, is_new] = by_name_.try_emplace(appearance(name), pools_.size());
  if (!is_new) {
    pools_[place->second].power += power;
    return merge_keys(pools_[place->second].keys, row);
  }
  if (const auto [other, added] = spellings_.try_emplace(fold(name), name); !added) {
    diagnostics_.note(row.where, "name",
                      fmt::format("{} and {} are two miners; spell them alike if they are one",
                                  quote(other->second), quote(name)));
  }
  pools_.push_back({std::move(row), power});
}

std::vector<NodePtr> PoolSums::miners(std::size_t dates) && {
  const HashPower::Unit unit = unit_.value_or(HashPower::Unit::none);
  const bool are_counts = are_whole_ && unit == HashPower::Unit::none;
  const auto divisor = static_cast<double>(are_counts ? 1 : std::max<std::size_t>(1, dates));
  std::vector<NodePtr> all;
  for (auto& [keys, power] : pools_) {
    keys.entries.push_back({"hash_power", keys.where,
                            make_scalar(hash_power_text({power / divisor, unit}), keys.where)});
    all.push_back(std::make_shared<const Node>(std::move(keys)));
  }
  return all;
}

}  // namespace hashrace::sim
