// Results get published, and an absolute path tells whose machine they came from.
#pragma once

#include "sim/scenario/study.hpp"

namespace hashrace::sim {

/// Wherever a result would have such a path, leaves the file's name, with as few of its folders as
/// tell it from the study's other files.
void drop_absolute_paths(Study& study);

}  // namespace hashrace::sim
