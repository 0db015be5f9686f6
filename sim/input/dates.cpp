#include "sim/input/dates.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <chrono>
#include <clocale>
#include <cmath>
#include <ctime>
#include <span>

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

constexpr double day = 86'400;
constexpr int first_year = 1970;
constexpr int last_year = 2199;

constexpr const char* plain_forms[]{
    "%Y-%m-%d", "%Y/%m/%d",  "%Y.%m.%d", "%Y年%m月%d日", "%d %b %Y", "%d-%b-%Y",
    "%d/%b/%Y", "%b %d, %Y", "%b %d %Y", "%d %b %y",     "%d-%b-%y", "%b %d, %y",
    "%Y-%m",    "%Y/%m",     "%b %Y",    "%b-%Y",        "%Y"};
/// In the order of DateFormat. No spreadsheet writes the month first with points.
constexpr const char* day_first_forms[]{"%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y",
                                        "%d/%m/%y", "%d-%m-%y", "%d.%m.%y"};
constexpr const char* month_first_forms[]{"%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%m-%d-%y"};
constexpr const char* year_first_forms[]{"%y/%m/%d", "%y-%m-%d"};
constexpr std::span<const char* const> ordered_forms[]{day_first_forms, month_first_forms,
                                                       year_first_forms};

/// What follows the part of `text` that has the form; null if none has.
const char* scan(const char* text, const char* form, std::tm& parts) {
  static const locale_t classic = newlocale(LC_ALL_MASK, "C", nullptr);
  const char* rest = strptime_l(text, form, &parts, classic);
  return rest != nullptr && !is_digit(*rest) ? rest : nullptr;
}

/// The seconds that a time zone is ahead of UTC.
std::optional<double> read_zone(const char* text) {
  std::string_view zone = trim(text);
  if (zone.starts_with("UTC") || zone.starts_with("GMT")) zone.remove_prefix(3);
  if (zone.empty()) return 0;
  std::tm parts{};
  const std::string offset(zone);
  const char* rest = scan(offset.c_str(), "%z", parts);
  return rest != nullptr && *rest == '\0' ? std::optional<double>(parts.tm_gmtoff) : std::nullopt;
}

/// The seconds after midnight in UTC, from all that follows a date.
std::optional<double> read_time(const char* text) {
  if (*text == 'T' || *text == ',') ++text;
  for (const char* form : {" %I:%M:%S %p", " %I:%M %p", " %H:%M:%S", " %H:%M"}) {
    std::tm parts{};
    const char* rest = scan(text, form, parts);
    if (rest == nullptr) continue;
    double seconds = parts.tm_hour * 3600 + parts.tm_min * 60 + parts.tm_sec;
    if (*rest == '.' && std::string_view(form).ends_with("%S")) {
      for (double place = 0.1; is_digit(*++rest); place /= 10) seconds += place * (*rest - '0');
    }
    if (const auto zone = read_zone(rest)) return seconds - *zone;
  }
  return std::nullopt;
}

double start_of(const std::chrono::year_month_day& date) {
  return day * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<DateSpan> read_in_form(const char* text, const char* form) {
  using namespace std::chrono;
  std::tm parts{.tm_mday = 1};
  const char* rest = scan(text, form, parts);
  const int number = parts.tm_year + 1900;
  const year_month_day date = year(number) / (parts.tm_mon + 1) / parts.tm_mday;
  if (rest == nullptr || !date.ok() || number < first_year || number > last_year)
    return std::nullopt;
  const double start = start_of(date);
  if (const std::string_view fields = form; fields.find("%d") == std::string_view::npos) {
    if (*rest != '\0') return std::nullopt;
    return DateSpan{start, start_of(date + months(fields == "%Y" ? 12 : 1))};
  }
  if (*rest == '\0') return DateSpan{start, start + day};
  const auto time = read_time(rest);
  return time ? std::optional(DateSpan{start + *time, start + *time + 1}) : std::nullopt;
}

std::optional<DateSpan> read_words(std::string_view written, std::span<const char* const> forms) {
  std::string text = appearance(written);  // with plain spaces
  if (text.size() == 8 && all_digits(text)) return read_in_form(text.c_str(), "%Y%m%d");
  // British spreadsheets shorten September to four letters.
  if (const std::size_t at = text.find("Sept");
      at != std::string::npos && char_at(text, at + 4) != 'e')
    text.erase(at + 3, 1);
  std::tm weekday{};
  const char* start = scan(text.c_str(), "%a", weekday);
  start = start == nullptr ? text.c_str() : start + std::string_view(start).starts_with(',');
  while (*start == ' ') ++start;
  for (const auto& some : {std::span<const char* const>(plain_forms), forms}) {
    for (const char* form : some) {
      if (const auto span = read_in_form(start, form)) return span;
    }
  }
  return std::nullopt;
}

/// Small Unix times are refused, since they are more likely something else.
std::optional<DateSpan> read_count(std::string_view text, DateFormat format) try {
  constexpr double serial_of_1970 = 25'569;
  constexpr double earliest_unix = 1e8;
  if (!is_plain_number(text)) return std::nullopt;
  const double number = parse_number(text);
  const bool is_serial = format == DateFormat::spreadsheet;
  const double seconds = is_serial ? std::round((number - serial_of_1970) * day)
                                   : number / (format == DateFormat::unix_ms ? 1000 : 1);
  if (seconds < earliest_unix || seconds >= start_of(std::chrono::year(last_year + 1) / 1 / 1))
    return std::nullopt;
  return DateSpan{seconds, seconds + 1};
} catch (const BadValue&) {
  return std::nullopt;
}

}  // namespace

std::optional<DateSpan> read_date(std::string_view text, DateFormat format) {
  constexpr std::size_t longest = 80;
  if (text.size() > longest) return std::nullopt;
  if (format > DateFormat::year_first) return read_count(text, format);
  return read_words(text, ordered_forms[static_cast<std::size_t>(format)]);
}

DateSpan parse_date(std::string_view text) {
  if (const auto span = read_words(trim(text), {})) return *span;
  throw BadValue(quote(text) + " is not a date that reads one way only; write it as 2030-01-31");
}

std::string date_text(double seconds) {
  return fmt::format("{:%Y-%m-%d}", fmt::gmtime(static_cast<std::time_t>(seconds)));
}

}  // namespace hashrace::sim
