// hashrace._core: the public library, as the Python package needs it. _core.pyi has its types.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <hashrace/hashrace.hpp>

#include "sim/analysis/hypothesis/hypothesis.hpp"
#include "sim/run/scheduler.hpp"
#include "sim/scenario/policies.hpp"
#include "tools/output/migration.hpp"
#include "tools/python/pictures.hpp"
#include "tools/python/released.hpp"
#include "tools/report/report.hpp"
#include "tools/report/result_files.hpp"

namespace {

namespace py = pybind11;
namespace sim = hashrace::sim;
using hashrace::python::Released;
using Texts = std::vector<std::string>;

/// A message may quote a file's name, which need not be UTF-8.
py::object text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "surrogateescape");
}

/// The JSON result, and the warnings.
std::pair<std::string, Texts> study(const std::optional<std::string>& path, const std::string& text,
                                    const Texts& settings, bool simulate, unsigned threads,
                                    const hashrace::Monitor& monitor) {
  const hashrace::RunOptions options{threads, monitor};
  Released released(monitor);
  const auto scenario = path ? hashrace::Scenario::from_file(*path, settings)
                             : hashrace::Scenario::from_text(text, {}, settings);
  released.may_be_abandoned(true);
  const hashrace::Result result = (simulate ? hashrace::run : hashrace::solve)(scenario, options);
  released.may_be_abandoned(false);
  return {result.to_json(), result.warnings()};
}

/// The files that a text names are in `folder`.
sim::Study loaded(const std::optional<std::string>& path, const std::string& text,
                  const Texts& settings, const std::string& folder) {
  const Released released;
  std::vector<sim::Override> overrides;
  for (const std::string& setting : settings) overrides.push_back({setting});
  return sim::load_study(path ? sim::read_source(*path) : sim::source_from_text(text, folder),
                         overrides);
}

/// For each table of a hypothesis, the variables of the rows that a point needs.
auto hypothesis_needs(const sim::Study& study, std::size_t point, unsigned threads) {
  Released released;
  sim::SetUp set_up{.threads = threads > 0 ? threads : sim::available_cores()};
  released.may_be_abandoned(true);
  const auto needed = sim::hypothesis::rows_needed(study.points.at(point), set_up);
  std::map<std::string, std::vector<std::map<std::string_view, double>>> tables;
  for (const auto& [table, rows] : needed) {
    for (const sim::hypothesis::Variables& variables : rows) {
      auto& row = tables[table].emplace_back();
      for (const auto& [name, member] : sim::hypothesis::variable_names)
        row[name] = variables.*member;
    }
  }
  return tables;
}

/// By file, the columns and attributes that the scenario does not read. study() reports any fault.
std::map<std::string, Texts> unread(const std::optional<std::string>& path, const std::string& text,
                                    const Texts& settings) try {
  const sim::Study study = loaded(path, text, settings, "");
  std::map<std::string, Texts> names;
  for (const auto& [file, columns] : study.columns) {
    for (const auto& [name, used] : columns) {
      if (!used && study.texts.contains(file)) names[file].push_back(name);
    }
  }
  return names;
} catch (const hashrace::sim::InputError&) {
  return {};
}

void raise_refusal(const char* message, const std::vector<hashrace::Fault>& all) {
  py::list faults;
  for (const auto& [file, line, key, words] : all)
    faults.append(py::make_tuple(text_of(file), line, text_of(key), text_of(words)));
  PyErr_SetObject(py::module_::import("hashrace._core").attr("Refused").ptr(),
                  py::make_tuple(text_of(message), faults).ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11's type
void refuse(std::exception_ptr thrown) try {
  if (thrown) std::rethrow_exception(thrown);
} catch (const hashrace::ScenarioError& error) {
  raise_refusal(error.what(), error.faults());
} catch (const hashrace::sim::InputError& error) {
  std::vector<hashrace::Fault> faults;
  for (const auto& fault : error.faults())
    faults.push_back({.key = fault.key, .message = fault.message});
  raise_refusal(error.what(), faults);
} catch (const std::system_error& error) {
  PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), text_of(error.what())).ptr());
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  using namespace pybind11::literals;
  const py::exception<hashrace::ScenarioError> refused(module, "Refused");
  py::register_local_exception_translator(refuse);
  Py_AtExit(Released::stop_all);

  py::class_<hashrace::Monitor>(module, "Monitor")
      .def(py::init())
      .def("cancel", &hashrace::Monitor::cancel)
      .def("status", &hashrace::Monitor::status)
      .def("forecast", &hashrace::Monitor::forecast);
  module.def("study", study, "path"_a, "text"_a, "settings"_a, "simulate"_a, "threads"_a,
             "monitor"_a);
  module.def("unread", unread);
  py::class_<sim::Study>(module, "Study")
      .def(py::init(&loaded))
      .def("__len__", [](const sim::Study& study) { return study.points.size(); })
      .def("hypothesis_needs", hypothesis_needs)
      .def("graph", [](const sim::Study& study, std::size_t point) {
        const Released released;
        return hashrace::python::graph_json(study.points.at(point)).dump();
      });
  module.def("hypothesis_variables", [] {
    Texts names;
    for (const auto& [name, member] : sim::hypothesis::variable_names) names.emplace_back(name);
    return names;
  });
  module.def("csv_from_json", [](const std::string& json) {
    const Released released;
    return hashrace::csv_from_json(json);
  });
  // These take a result that csv_from_json() has accepted.
  using hashrace::tools::StoredResult;
  module.def("text", [](const std::string& json, bool all) {
    const Released released;
    std::string text;
    hashrace::tools::write_table(sim::Page(StoredResult(json).shown()), all,
                                 [&](std::string_view piece) { text += piece; });
    return text;
  });
  module.def("page_json", [](const std::string& json) {
    const Released released;
    return page_json(sim::Page(StoredResult(json).shown()), false).dump();
  });
  module.def("chart_json", [](const std::string& json, const std::optional<std::string>& name,
                              const std::optional<std::string>& x,
                              const std::optional<Texts>& miners, const std::string& at) {
    const Released released;
    return requested_chart(StoredResult(json).shown(), {name, x, miners, sim::Json::parse(at)})
        .dump();
  });
  module.def("measure_grid", [](const std::string& json, const std::string& name,
                                const std::optional<std::string>& miner) {
    const Released released;
    return hashrace::python::measure_grid(StoredResult(json).shown(), name, miner).dump();
  });
  module.def("html", [](const std::string& json) {
    const Released released;
    std::string html;
    write_report(StoredResult(json), [&](std::string_view piece) { html += piece; });
    return html;
  });
  module.def("migrated", [](const std::string& json) {
    const Released released;
    sim::Json result = sim::Json::parse(json);
    if (result.at("format") == hashrace::tools::result_format) return json;
    hashrace::tools::migrate_result(result);
    return result.dump(2) + "\n";
  });
  module.def("save", [](const std::string& json, const std::string& folder, bool overwrite) {
    const Released released;
    const StoredResult stored(json);
    const auto obstacle = overwrite
                              ? std::nullopt
                              : hashrace::tools::obstacle_to_result(
                                    folder, stored.scenario().at("name"), stored.shown().was_run());
    if (obstacle) {
      throw std::system_error(std::make_error_code(std::errc::file_exists),
                              obstacle->path.string() + " " + obstacle->why +
                                  "; choose another folder, or pass overwrite=True");
    }
    hashrace::tools::ResultFiles files(folder);
    files.json.sink()(json);
    stored.write_csv(files.csv.sink());
    write_report(stored, files.report.sink());
    files.commit();
  });

  module.def("tabulate", [](const py::function& ask, std::size_t longest, const std::string& key) {
    const auto answer = [&](auto... state) {
      const py::tuple arguments = py::make_tuple(state...);
      PyObject* word = hashrace::python::unless_exiting(
          [&] { return PyObject_CallObject(ask.ptr(), arguments.ptr()); });
      if (word == nullptr) throw py::error_already_set();
      return py::reinterpret_steal<py::object>(word).cast<std::string>();
    };
    return sim::tabulate_policy(answer, longest, key);
  });
  module.def("optimal_policy", [](const Texts& values) {
    const Released released;
    return sim::optimal_policy_csv(values.at(0), values.at(1), values.at(2));
  });
  module.def("measures", [] {
    py::list all;
    for (const sim::Measure* measure : sim::catalogue().repertoire.measures)
      all.append(py::make_tuple(public_name(*measure), measure->title, measure->unit));
    return all;
  });
  module.def("example", hashrace::example);
  module.def("examples", [] {
    py::list all;
    for (const auto& [name, summary] : hashrace::examples())
      all.append(py::make_tuple(name, summary));
    return all;
  });
  module.def("version", hashrace::version);
}
