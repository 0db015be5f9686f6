#include "sim/input/policy_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim {
namespace {

using models::Action;
using models::After;
using models::PolicyState;

// In the order of the enumerations.
constexpr std::array<std::string_view, 3> after_names{"own", "rival", "match"};
constexpr std::array<std::string_view, 4> action_names{"adopt", "override", "wait", "match"};

// As Sapirshtein, Sompolinsky and Zohar have them.
constexpr std::array<std::string_view, 3> paper_after_names{"irrelevant", "relevant", "active"};
constexpr std::array<std::string_view, 3> paper_columns{"a", "h", "fork"};

/// Throws BadValue.
template <class Enum>
Enum word_among(std::string_view cell, std::span<const std::string_view> names) {
  const std::string word = lower(trim(cell));
  const auto found = std::ranges::find(names, word);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  throw BadValue(fmt::format("unknown value {}; {}", quote(cell), suggest(word, names)));
}

/// Their model reaches own 0, rival 1 by adopting, and then calls even a rival's block irrelevant.
After after_named(std::string_view cell, std::size_t own, std::size_t rival) {
  if (std::ranges::count(paper_after_names, lower(cell)) == 0)
    return word_among<After>(cell, after_names);
  const auto after = word_among<After>(cell, paper_after_names);
  return after == After::own && own == 0 && rival == 1 ? After::rival : after;
}

std::size_t policy_column_of(std::string_view header) {
  const std::string stem = read_heading(header, Dimension::text).stem;
  const auto* const theirs = std::ranges::find(paper_columns, stem);
  if (theirs != paper_columns.end()) return theirs - paper_columns.begin();
  return std::ranges::find(policy_columns, stem) - policy_columns.begin();
}

bool is_policy_header(std::string_view cell) {
  return policy_column_of(cell) < policy_columns.size();
}

/// A cell such as "own" is a value too, so the header is the row that has most of them.
class PolicyReader {
 public:
  PolicyReader(const Text& text, Diagnostics& diagnostics)
      : text_(text),
        diagnostics_(diagnostics),
        table_(text, options_, top_rows(text, options_, false, diagnostics), is_policy_header,
               limits::policy_rows, "states", diagnostics) {}

  PolicyTable read() {
    choose_columns();
    const NumberStyle style = table_.number_style(std::array{*places_[0], *places_[1]});
    std::vector<Line> entries;
    std::size_t longest = 0;
    table_.for_each_row([&](const CsvRow& row) {
      if (const auto entry = read_row(row, style)) {
        entries.push_back(*entry);
        longest = std::max({longest, entry->own, entry->rival});
      }
    });
    PolicyTable table{text_.origin.file, models::ByState<std::uint32_t>(longest),
                      models::Policy(longest)};
    for (const Line& entry : entries) enter(entry, table);
    return table;
  }

 private:
  struct Line {
    std::size_t line = 0;
    std::size_t own = 0;
    std::size_t rival = 0;
    std::optional<After> after;
    Action action = Action::adopt;
  };

  void choose_columns() {
    const CsvRow& header = table_.header();
    const auto fail = [&](std::string_view key, const std::string& message) {
      diagnostics_.fail(text_.at(header.line), std::string(key), message);
    };
    std::vector<std::size_t> unused;
    for (std::size_t i = 0; i < header.width(); ++i) {
      const std::size_t column = policy_column_of(header.cells[i]);
      if (column == policy_columns.size()) {
        if (!table_.sample(i).empty()) unused.push_back(i);
      } else if (const auto earlier = std::exchange(places_[column], i)) {
        fail(policy_columns[column],
             fmt::format("columns {} and {} both have this name; rename one", *earlier + 1, i + 1));
      }
    }
    for (std::size_t column = 0; column < places_.size(); ++column) {
      if (places_[column] || (policy_columns[column] == "after" && unused.empty())) continue;
      fail(policy_columns[column],
           fmt::format("no column has this name; a policy's header is {}{}",
                       fmt::join(policy_columns, ","),
                       unused.empty() ? "" : ", and this row has " + table_.list_columns(unused)));
    }
    table_.note_unused(unused);
  }

  std::optional<Line> read_row(const CsvRow& row, const NumberStyle& style) {
    Line entry{row.line};
    bool sound = true;
    const auto read = [&](std::size_t column, const auto& parse) {
      const std::string cell = places_[column] ? row.cells[*places_[column]] : "";
      try {
        if (!cell.empty()) return parse(cell);
        if (policy_columns[column] != "after")
          throw BadValue("this cell is empty; fill it in, or delete the row");
      } catch (const BadValue& bad) {
        diagnostics_.error(text_.at(row.line), std::string(policy_columns[column]), bad.what());
        sound = false;
      }
    };
    const auto length = [&](const std::string& cell) {
      const std::uint64_t blocks = parse_count(style.rewrite(cell));
      if (blocks > models::longest_policy)
        throw BadValue(too_many(models::longest_policy, "blocks in a branch"));
      return blocks;
    };
    read(0, [&](auto& cell) { entry.own = length(cell); });
    read(1, [&](auto& cell) { entry.rival = length(cell); });
    read(2, [&](auto& cell) { entry.after = after_named(cell, entry.own, entry.rival); });
    read(3, [&](auto& cell) { entry.action = action_named(cell); });
    return sound ? std::optional(entry) : std::nullopt;
  }

  /// A row for all three may match, as long as play never gets there by the miner's own block.
  void enter(const Line& entry, PolicyTable& table) {
    const auto refuse = [&](const std::string& message) {
      diagnostics_.error(text_.at(entry.line), "action", message);
    };
    const PolicyState given{entry.own, entry.rival, entry.after.value_or(After::rival)};
    if (!given.allows(entry.action)) return refuse(why_not_allowed(given, entry.action));
    for (const After after : models::all_afters) {
      if (entry.after && after != entry.after) continue;
      const PolicyState state{entry.own, entry.rival, after};
      if (table.policy[state].value_or(entry.action) != entry.action) {
        return refuse(fmt::format("line {} gives another action at {}; keep one of the rows",
                                  table.lines[state], state_text(state)));
      }
      table.policy[state] = entry.action;
      table.lines[state] = static_cast<std::uint32_t>(entry.line);
    }
  }

  const Text& text_;
  Diagnostics& diagnostics_;
  TableOptions options_{.comments = true};
  Table table_;
  std::array<std::optional<std::size_t>, policy_columns.size()> places_;
};

}  // namespace

std::string_view name_of(After after) { return after_names[static_cast<std::size_t>(after)]; }
std::string_view name_of(Action action) { return action_names[static_cast<std::size_t>(action)]; }
Action action_named(std::string_view word) { return word_among<Action>(word, action_names); }

std::string state_text(const PolicyState& state) {
  return fmt::format("own {}, rival {}, after {}", state.own, state.rival, name_of(state.after));
}

std::string why_not_allowed(const PolicyState& state, Action action) {
  std::vector<std::string_view> allowed;
  for (std::size_t i = 0; i < action_names.size(); ++i) {
    if (state.allows(static_cast<Action>(i))) allowed.push_back(action_names[i]);
  }
  return fmt::format("{} is not allowed at {}, since it needs {}; use one of: {}",
                     quote(name_of(action)), state_text(state),
                     action == Action::override ? "own > rival"
                     : state.own >= state.rival && state.rival > 0
                         ? "a rival's block to have just come"
                         : "own ≥ rival ≥ 1",
                     fmt::join(allowed, ", "));
}

PolicyTable read_policy_table(const Text& text, Diagnostics& diagnostics) {
  return PolicyReader(text, diagnostics).read();
}

}  // namespace hashrace::sim
