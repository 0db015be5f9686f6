// What the resume file and the outputs both ask of a file system.
#pragma once

#include <filesystem>

namespace hashrace::sim {

/// Makes a new or renamed file's name durable, where the file system allows that.
void sync_folder_of(const std::filesystem::path& path);

}  // namespace hashrace::sim
