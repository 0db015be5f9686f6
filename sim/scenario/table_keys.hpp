// The rows of a KeyTable that miners' tables and graph files share. `options_of` gives the
// TableOptions of the settings.
#pragma once

#include <fmt/format.h>

#include "sim/input/table_options.hpp"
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
