// The rows of a KeyTable that miners' tables, series and graph files share. `options_of` gives the
// TableOptions of the settings, and `dates_of` their DateOptions.
#pragma once

#include <fmt/format.h>

#include "sim/input/date_column.hpp"
#include "sim/scenario/list_key.hpp"

namespace hashrace::sim {

template <class Settings>
KeyRow<Settings> ignore_row(auto options_of) {
  Key key{{"ignore", any_text, "Columns or attributes of the file to leave out."}};
  key.is_list = true;
  return KeyRow<Settings>(key)
      .read_by([=](const Section& section, const Key& self, Settings& settings, auto&) {
        options_of(settings).ignore = read_list<std::string>(section, self, "[weight]");
      })
      .written_by([=](Json& json, auto&, const Settings& settings, auto&) {
        if (!options_of(settings).ignore.empty()) json["ignore"] = options_of(settings).ignore;
      });
}

template <class Settings>
KeyRow<Settings> decimal_comma_row(auto options_of) {
  return {"decimal_comma",
          [=](auto& s) -> auto& { return options_of(s).decimal_comma; },
          {Quantity::flag},
          "Whether the table's 1,234 is a little over 1, and its 1.234 over a thousand."};
}

template <class Settings>
KeyRow<Settings> comments_row(auto options_of) {
  return {"comments",
          [=](auto& s) -> auto& { return options_of(s).comments; },
          {Quantity::flag},
          "Whether every line of the table that starts with # is a comment, or none is."};
}

template <class Settings>
KeyRow<Settings> records_row(auto options_of) {
  return {"records", [=](auto& s) -> auto& { return options_of(s).records; }, any_text,
          "Which list of a JSON file is the table, such as data.pools."};
}

template <class Settings>
KeyRow<Settings> from_row(auto dates_of) {
  return KeyRow<Settings>(Key{{"from",
                               any_text,
                               "The first date of the rows to read, such as 2030-01-31.",
                               {"First date", "from"}}})
      .read_by([=](const Section& section, const Key& key, Settings& settings, auto&) {
        dates_of(settings).from = section.parsed(key.name, parse_date);
      });
}

template <class Settings>
KeyRow<Settings> to_row(auto dates_of) {
  return KeyRow<Settings>(
             Key{{"to", any_text, "The last date, which is included.", {"Last date", "to"}}})
      .read_by([=](const Section& section, const Key& key, Settings& settings, auto&) {
        dates_of(settings).to = section.parsed(key.name, parse_date);
      });
}

template <class Settings>
KeyRow<Settings> date_format_row(auto dates_of) {
  return {"date_format", [=](auto& s) -> auto& { return dates_of(s).format; }, one_of(date_formats),
          "How to read the table's dates, where they could mean two things."};
}

/// A unit is text and not a choice, since only its case tells Mb/s from MB/s.
template <class Settings>
KeyRow<Settings> unit_row(std::string_view name, auto member, double (*parse)(std::string_view),
                          std::string_view help) {
  return KeyRow<Settings>(name, member, any_text, help)
      .read_by([=](const Section& section, const Key&, Settings& settings, auto&) {
        std::invoke(member, settings) = section.parsed(name, [&](std::string_view unit) {
          parse(fmt::format("1 {}", unit));
          return std::string(unit);
        });
      });
}

}  // namespace hashrace::sim
