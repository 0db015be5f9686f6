// A result in each of its forms. docs/results.md describes them.
#pragma once

#include <functional>

#include "sim/analysis/catalogue.hpp"
#include "sim/show/page.hpp"

namespace hashrace::tools {

/// Takes output piece by piece, so that a large result is never held as one text.
using Sink = std::function<void(std::string_view)>;

inline constexpr int result_format = 2;

/// Gives a point's swept values.
using SettingsAt = std::function<sim::Json(std::size_t point)>;
/// The study must outlive it.
SettingsAt settings_of(const sim::Study& study);

void write_json(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);
void write_rows(const sim::StudyResult& result, const SettingsAt& settings_at, const Sink& sink);

/// For a terminal of 80 columns: the answers and the tables that show them, or with `all` every
/// table.
void write_table(const sim::Page& page, bool all, const Sink& sink);

/// What reading the scenario found.
void tell_warnings(const sim::Study& study, const Sink& tell);

/// What else a result should not be read without.
void tell_warnings(const sim::Study& study, const sim::StudyResult& result, const Sink& tell);

/// The notes of the result alone, each kind once.
void tell_notes(const sim::StudyResult& result, const SettingsAt& settings_at, const Sink& tell);

/// Writes each block as a line of JSON.
sim::BlockSink trace_writer(const sim::Plan& plan, Sink sink);

}  // namespace hashrace::tools
