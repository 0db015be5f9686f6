#pragma once

#include <functional>
#include <map>
#include <string_view>

/// Reads the bytes, and aborts or throws if the reader breaks a promise.
using FuzzReader = std::function<void(std::string_view bytes)>;

/// By name. Each has a folder of that name in corpus/.
const std::map<std::string_view, FuzzReader>& fuzz_readers();
