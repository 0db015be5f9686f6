#include <fmt/format.h>

#include "tools/output/grid.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {

void write_table(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  sink(wrapped(study.points.front().name));
  sink(study.is_sweep() ? sweep_table(study, result)
                        : point_table(study.points.front(), result.points.front()));
  if (const auto& validation = result.validation) {
    sink(fmt::format(
        "\nVerdict: {} (p {})\n", sim::name_of(validation->verdict),
        validation->p_value < 1e-6 ? "< 0.000001" : fmt::format("= {:.2g}", validation->p_value)));
    sink(wrapped(validation->summary));
  }
}

}  // namespace hashrace::tools
