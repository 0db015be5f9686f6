// Reads each sentence as a reader would, and looks what it says up in the JSON result. Nothing here
// uses the values that the sentence was made from, nor the code that formats them.
#include "tests/mixtures/sentences.hpp"

#include <cmath>
#include <regex>

#include "tests/support/catch.hpp"

namespace hashrace::sim {
namespace {

using enum Quote::Kind;

void require(bool holds, const std::string& fault) {
  if (!holds) throw std::domain_error(fault);
}

/// A number as it is printed, and how far rounding can have moved it.
struct Printed {
  double value;
  double slack;
  bool is_bound;  ///< as in "p < 0.000001"

  bool fits(double exact) const {
    return is_bound ? exact < value
                    : std::abs(exact - value) <= 1.001 * slack + 1e-12 * std::abs(exact);
  }
};

std::vector<Printed> numbers_in(std::string text) {
  static const std::regex thousands(R"((\d),(\d{3}))");
  static const std::regex numeral(R"((< ?)?(-?\d+(?:\.(\d+))?(?:e([-+]\d+))?)|∞)");
  for (int pass = 0; pass < 2; ++pass) text = std::regex_replace(text, thousands, "$1$2");
  std::vector<Printed> all;
  for (auto found = std::sregex_iterator(text.begin(), text.end(), numeral);
       found != std::sregex_iterator(); ++found) {
    const std::smatch& parts = *found;
    const double last_digit =
        std::pow(10.0, (parts[4].matched ? std::stoi(parts[4]) : 0) - parts[3].length());
    all.push_back({parts[2].matched ? std::strtod(parts[2].str().c_str(), nullptr) : core::never,
                   last_digit / 2, parts[1].matched});
  }
  return all;
}

/// What a value is multiplied by, to be in the unit that the text has.
double scale_in(const std::string& text) {
  static const std::regex unit(R"(\d(%| percentage| ms| min| h| days| years| [kMG](?:B|bit/s)))");
  static const std::map<std::string, double> scales{{" kB", 1e-3},
                                                    {" MB", 1e-6},
                                                    {" GB", 1e-9},
                                                    {" kbit/s", 1e-3},
                                                    {" Mbit/s", 1e-6},
                                                    {" Gbit/s", 1e-9},
                                                    {"%", 100},
                                                    {" percentage", 100},
                                                    {" ms", 1e3},
                                                    {" min", 1 / 60.0},
                                                    {" h", 1 / 3600.0},
                                                    {" days", 1 / 86400.0},
                                                    {" years", 1 / (365.25 * 86400)}};
  std::smatch found;
  return std::regex_search(text, found, unit) ? scales.at(found[1]) : 1;
}

/// Its value, and the ends of its interval or band.
std::vector<double> values_of(const Json& field) {
  if (field.is_number()) return {field, field, field};
  require(field.contains("low"), "it quotes " + field.dump() + " as a number");
  const auto part = [&](const char* name) {
    return field.at(name).is_null() ? core::never : field.at(name).get<double>();
  };
  return {part(field.contains("mean") ? "mean" : "value"), part("low"), part("high")};
}

/// All that is at a path, in which `*` stands for every item of a list.
void collect(const Json& node, std::string_view path, std::vector<const Json*>& found) {
  if (path.empty()) return found.push_back(&node);
  const std::string step(path.substr(0, path.find('.')));
  path.remove_prefix(std::min(path.size(), step.size() + 1));
  if (node.is_object() && node.contains(step)) collect(node[step], path, found);
  for (std::size_t i = 0; node.is_array() && i < node.size(); ++i) {
    if (step == "*" || step == std::to_string(i)) collect(node[i], path, found);
  }
}

class Reader {
 public:
  Reader(const Phrase& paragraph, const Json& result)
      : paragraph_(paragraph), quotes_(paragraph.quotes), result_(result) {
    collect(result, result.contains("points") ? "points.*" : "", points_);
  }

  void read() {
    std::string_view rest = paragraph_.text;
    std::string unquoted;
    for (index_ = 0; index_ < quotes_.size(); ++index_) {
      const std::size_t start = rest.find(quote().text);
      require(start != std::string_view::npos, "it lacks its quote " + quote().text);
      unquoted += rest.substr(0, start);
      rest.remove_prefix(start + quote().text.size());
      check_quote();
      if (quote().kind == number || quote().kind == judgement) check_owner();
    }
    static const std::regex constants(
        R"(\.p(5|50|90|95) to show|(5|90|95)th percentile|only a p below 0\.01)");
    unquoted = std::regex_replace(unquoted + std::string(rest), constants, "");
    require(unquoted.find_first_of("0123456789") == std::string::npos,
            "a number in it is no field");
  }

 private:
  const Quote& quote() const { return quotes_[index_]; }

  std::vector<const Json*> all_at(const FieldPath& place) const {
    std::vector<const Json*> found;
    if (place.point) collect(*points_.at(*place.point), place.path, found);
    if (!place.point && place.path.starts_with("validation")) collect(result_, place.path, found);
    for (std::size_t i = 0;
         !place.point && !place.path.starts_with("validation") && i < points_.size(); ++i)
      collect(*points_[i], place.path, found);
    return found;
  }

  Json at(const FieldPath& place) const {
    const std::vector<const Json*> found = all_at(place);
    require(!found.empty(), "the result has no " + place.path);
    require(std::ranges::all_of(found, [&](auto* each) { return *each == *found[0]; }),
            "the points differ in " + place.path);
    // The depths of forks are the keys of their map.
    return place.path == "chain.fork_depths" ? Json(std::stoull(std::prev(found[0]->end()).key()))
                                             : *found[0];
  }

  std::vector<double> numbers_of(const Field& field) const {
    std::vector<double> own = values_of(at(field.place));
    if (field.derived == Derived::no) return own;
    const std::vector<double> other = values_of(at(field.second_place));
    if (field.derived == Derived::product) return {own[0] * other[0]};
    if (field.derived == Derived::quotient) return {own[0] / other[0]};
    return {own[0] / other[0] - 1, own[0] / other[2] - 1, own[0] / other[1] - 1};
  }

  void check_numbers(const std::vector<double>& exact) const {
    const std::vector<Printed> printed = numbers_in(quote().text);
    require(printed.size() == 1 || printed.size() == exact.size(), quote().text + " is no number");
    // A hash power that was sought is stored as it is written.
    const FieldPath& place = quote().field.place;
    const bool as_written =
        place.path.starts_with("find.") && at({place.point, "find.unit"}) == "%";
    for (std::size_t i = 0; i < printed.size(); ++i)
      require(printed[i].fits(exact[i] * (as_written ? 1 : scale_in(quote().text))),
              quote().text + " is not " + quote().field.place.path);
  }

  void check_quote() const {
    const FieldPath& place = quote().field.place;
    if (quote().kind == number) return check_numbers(numbers_of(quote().field));
    if (quote().kind == text)
      return require(at(place) == quote().text, quote().text + " is not " + place.path);
    if (quote().kind == judgement)
      return require(is_borne_out(), "the result does not bear out: " + quote().text);
    if (quote().kind == point) return check_label(points_.at(place.point.value())->at("set"));
    std::vector<const Json*> all;
    for (const Json* each : points_) collect(*each, place.path, all);
    if (quote().kind == tally) {
      const auto counts = [&](const Json* each) {
        return quote().equal_to.is_null() || *each == quote().equal_to;
      };
      return check_numbers({static_cast<double>(std::ranges::count_if(all, counts))});
    }
    const auto [lowest, highest] =
        std::ranges::minmax(all, {}, [](const Json* each) { return *each; });
    check_numbers(values_of(quote().kind == least ? *lowest : *highest));
  }

  /// Each swept number that tells the point apart is in its label, in some unit.
  void check_label(const Json& settings) const {
    const std::vector<Printed> printed = numbers_in(quote().text);
    for (auto entry = settings.begin(); entry != settings.end(); ++entry) {
      const auto differs = [&](const Json* other) {
        return other->at("set").at(entry.key()) != *entry;
      };
      if (!entry->is_number() || std::ranges::none_of(points_, differs)) continue;
      bool found = false;
      for (const double unit :
           {1.0, 1e-2, 1e-3, 60.0, 3600.0, 86400.0, 365.25 * 86400, 1e3, 1e6, 1e9})
        found |= std::ranges::any_of(
            printed, [&](const Printed& each) { return each.fits(entry->get<double>() / unit); });
      require(found, quote().text + " is not the point with " + settings.dump());
    }
  }

  /// The miner that a field belongs to; empty if it is of none.
  std::string miner_of(const FieldPath& place) const {
    static const std::regex owner(R"(^(miners|groups|deviations|game\.choices)\.\d+)");
    std::smatch found;
    if (!std::regex_search(place.path, found, owner)) return {};
    const Json entry = at({place.point, found[0]});
    return entry.contains("miners") ? entry["miners"][0].get<std::string>()
                                    : entry.value("name", entry.value("miner", ""));
  }

  /// Whether the nearest quote of a kind, before or after this one, passes a test.
  bool is_beside(const auto& is_of_kind, const auto& test) const {
    const auto here = quotes_.begin() + static_cast<std::ptrdiff_t>(index_);
    const auto after = std::find_if(here, quotes_.end(), is_of_kind);
    const auto before = std::find_if(std::make_reverse_iterator(here), quotes_.rend(), is_of_kind);
    return (after != quotes_.end() && test(*after)) || (before != quotes_.rend() && test(*before));
  }

  /// A label may leave out the tie rule, if that follows the figure.
  bool names_point(const Quote& label, std::size_t own) const {
    if (label.field.place.point == own) return true;
    if (index_ + 1 == quotes_.size() ||
        quotes_[index_ + 1].field.place != FieldPath{own, "scenario.chain.ties"})
      return false;
    Json settings = points_.at(label.field.place.point.value())->at("set");
    settings["chain.ties"] = points_[own]->at("set").at("chain.ties");
    return settings == points_[own]->at("set");
  }

  /// The interval of the number that is quoted so many numbers after this quote.
  std::vector<double> later_number(int ahead) const {
    const auto is_number = [&](const Quote& each) { return each.kind == number && --ahead == 0; };
    return numbers_of(std::find_if(quotes_.begin() + static_cast<std::ptrdiff_t>(index_),
                                   quotes_.end(), is_number)
                          ->field);
  }

  /// A figure is of the miner and of the point that are named beside it.
  void check_owner() const {
    if (quote().text.ends_with("the steadiest:")) return;  // which names no point itself
    const bool holds_for_all = std::ranges::any_of(quotes_, [](const Quote& each) {
      return each.text == "at every point" || each.text == "for every miner";
    });
    const FieldPath& place = quote().field.place;
    if (const std::string miner = miner_of(place); !miner.empty() && !holds_for_all) {
      require(is_beside(
                  [&](const Quote& each) {
                    return each.kind == text && each.text == miner_of(each.field.place);
                  },
                  [&](const Quote& each) { return each.text == miner; }),
              quote().text + " is of " + miner + ", which is not named beside it");
    }
    if (points_.size() > 1 && place.point && !holds_for_all) {
      require(is_beside([](const Quote& each) { return each.kind == point; },
                        [&](const Quote& each) { return names_point(each, *place.point); }),
              quote().text + " is of a point that is not named beside it");
    }
  }

  /// The same field of the other miners of a single result, or of the other points of a sweep.
  std::vector<std::vector<double>> peers() const {
    static const std::regex row(R"(^(miners|groups)\.\d+)");
    const Field& own = quote().field;
    const std::string miner = miner_of(own.place);
    std::vector<std::vector<double>> all;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const std::size_t rows =
          miner.empty() ? 1 : points_[i]->at(own.place.path.substr(0, 6)).size();
      for (std::size_t j = 0; j < rows; ++j) {
        Field peer = own;
        peer.place = {i, std::regex_replace(own.place.path, row, "$1." + std::to_string(j))};
        peer.second_place.point = i;
        const auto is_there = [&](const FieldPath& place) {
          return !all_at(place).empty() && !at(place).is_null();
        };
        if (!is_there(peer.place) || (points_.size() > 1 && miner_of(peer.place) != miner))
          continue;
        if (own.derived == Derived::no || (is_there(peer.second_place) && at(peer.place) > 0 &&
                                           values_of(at(peer.second_place))[1] > 0))
          all.push_back(numbers_of(peer));
      }
    }
    return all;
  }

  /// The interval of the number that was quoted so many numbers before this one.
  std::vector<double> earlier_number(int back) const {
    const auto is_number = [&](const Quote& each) {
      return each.kind == number && !each.field.place.path.ends_with(".members") && --back == 0;
    };
    return numbers_of(std::find_if(quotes_.rend() - static_cast<std::ptrdiff_t>(index_),
                                   quotes_.rend(), is_number)
                          ->field);
  }

  /// Whether the range that starts at this quote has its greater end first.
  bool runs_down() const {
    const auto is_end = [](const Quote& each) {
      return each.kind == judgement && (each.text == "to" || each.text == "down to");
    };
    const auto end =
        std::find_if(quotes_.begin() + static_cast<std::ptrdiff_t>(index_), quotes_.end(), is_end);
    return end != quotes_.end() && end->text == "down to";
  }

  bool is_borne_out() const {
    static const std::map<std::string, Json> equals{
        {"agrees with", "agrees"},
        {"holds", "agrees"},
        {"inconclusive on", "inconclusive"},
        {"is undecided", "inconclusive"},
        {"differs from", "differs"},
        {"fails", "differs"},
        {", in the part that can be tested", true},
        {"where no fork can occur", 0},
        {"the paper's rule for stale blocks", "window"},
        {"the longest-chain rule", "longest_chain"},
        {"for honest rivals and real forks", "forks"},
        {"by the paper's formula", "paper"},
        {"collapses to a thousandth of", "collapse"},
        {"runs away to a thousand times", "runaway"},
        {"strays a thousandfold from", "both"},
        {"No equilibrium of the providers was found", "none"},
        {"equilibria at several prices", "several_prices"},
        {"many equilibria at the same price", "several_splits"},
        {"jumps past", true},
        {"has converged", true},
        {"has not converged", false},
        {"reach each other only through a withholding miner", true},
        {"No number of confirmations", 1},
        {", by the theory's upper bound on its chance", "bound"},
        {"No number is enough against one that never gives up.", nullptr},
        {"No number is known to be enough if it has always mined ahead.", nullptr},
        {"In at least nineteen such periods out of twenty, it earns nothing.", 0},
        {"At an equilibrium of the race", true},
        {"The search did not settle, and there may be no equilibrium. At the nearest to one that "
         "it met",
         false},
        {", where the miners came nearest to settling", false},
        {"ceases to be exactly", true},
        {"stays out", true},
        {"stay out", true},
        {"both miners", 2},
        {"undetermined", 0},
        {"(least)", "market.min_demand"}};
    static const std::map<std::string, int> signs{{"a larger share than", 1},
                                                  {"a smaller share than", -1},
                                                  {"about the share that", 0},
                                                  {"it pays", 1},
                                                  {"a loss", -1},
                                                  {"too near zero to tell", 0},
                                                  {"from", 1}};
    const std::string& words = quote().text;
    if (equals.contains(words)) return at(quote().field.place) == equals.at(words);
    if (words == "(limit)") {
      const auto key = at(quote().field.place).get<std::string>();
      return key.find(".max_") != std::string::npos || key == "miners.budget";
    }
    const std::vector<double> own = numbers_of(quote().field);
    const auto all_peers = [&](auto compare) {
      return std::ranges::all_of(peers(), [&](auto& peer) {
        return compare(own[0], peer[0]) || std::abs(own[0] - peer[0]) < 2e-10;
      });
    };
    if (signs.contains(words)) {
      const bool has_spread = points_[quote().field.place.point.value()]->value(
          "/simulation/intervals"_json_pointer, true);
      return signs.at(words) == (!has_spread               ? 0
                                 : own[1] > 1e-12 * own[2] ? 1
                                 : own[2] < 0              ? -1
                                                           : 0);
    }
    if (words == "raises") return later_number(1)[2] < later_number(2)[1];
    if (words == "lowers") return later_number(1)[1] > later_number(2)[2];
    if (words == "runs from" && runs_down()) return all_peers(std::greater());
    if (words == "runs from" || words == "down to" || words == "steadiest")
      return all_peers(std::less());
    if (words == "to" || words == "least steady") return all_peers(std::greater());
    if (words == "at every point")
      return all_peers(std::equal_to()) && peers().size() == points_.size();
    if (words == "for every miner") return all_peers(std::equal_to());
    if (words.find("may be chance") != std::string::npos)
      return own[1] < earlier_number(2)[2] && earlier_number(2)[1] <= own[2];
    require(words.ends_with("tie with the steadiest:"), "no rule is known for the words " + words);
    const auto ties = std::ranges::count_if(peers(), [&](auto& peer) { return peer[1] <= own[2]; });
    return ties == std::count_if(quotes_.begin() + static_cast<std::ptrdiff_t>(index_),
                                 quotes_.end(),
                                 [](const Quote& each) { return each.kind == point; }) +
                       1;
  }

  const Phrase& paragraph_;
  const std::vector<Quote>& quotes_;
  const Json& result_;
  std::vector<const Json*> points_;
  std::size_t index_ = 0;
};

}  // namespace

std::string fault_of(const Phrase& paragraph, const Json& result) try {
  Reader(paragraph, result).read();
  return "";
} catch (const std::domain_error& fault) {
  return fault.what();
}

void check_sentences(const Shown& shown, const Json& result) {
  Shown chosen = shown;
  for (const std::string& miner : {shown.followed, shown.result.points.back().miners.back().name}) {
    chosen.followed = miner;
    const Page page(chosen);
    for (const Topic& topic : page.topics()) {
      for (const auto* paragraphs : {&topic.answer, &topic.more}) {
        for (const Phrase& paragraph : *paragraphs) {
          CAPTURE(paragraph.text);
          const std::string fault = fault_of(paragraph, result);
          if (!fault.empty()) FAIL_CHECK(fault);
        }
      }
    }
    if (!shown.is_sweep()) break;
  }
}

}  // namespace hashrace::sim
