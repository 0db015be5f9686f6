#include "tests/support/catch.hpp"
#include "tools/output/progress_text.hpp"

namespace hashrace::tools {

TEST_CASE("a run is forecast after a few seconds, if it will take over a minute") {
  CHECK(forecast_line({.elapsed = 4, .fraction = 1e-6}).empty());
  CHECK(forecast_line({.elapsed = 6, .fraction = 0.11}).empty());
  CHECK(forecast_line({.elapsed = 6, .fraction = 0.02, .cause = "it is long; cut it"}) ==
        "this run will take about 5 min. That is probably because it is long; cut it.");
  CHECK_THAT(forecast_line({.elapsed = 36, .fraction = 0.002, .is_least = true}),
             has("this run will take at least 5 h."));
  CHECK_THAT(forecast_line({.elapsed = 6, .fraction = 0.02, .is_uneven = true}),
             has("this run will take about 5 min, going by its points so far."));
}

TEST_CASE("a run with nothing to go by says so after a minute") {
  CHECK(forecast_line({.elapsed = 59}).empty());
  CHECK_THAT(forecast_line({.elapsed = 61, .cause = "it is long"}),
             has("no measurable progress") && has("because it is long"));
}

}  // namespace hashrace::tools
