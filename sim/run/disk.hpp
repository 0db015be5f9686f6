// What the resume file and the outputs both ask of a file system.
#pragma once

#include <filesystem>

namespace hashrace::sim {

enum class Lock { ours, anothers, unsupported };

/// Does not wait. The lock lasts until the file is closed, or the process dies.
Lock try_lock(int descriptor);

/// Makes a new or renamed file's name durable, where the file system allows that.
void sync_folder_of(const std::filesystem::path& path);

}  // namespace hashrace::sim
