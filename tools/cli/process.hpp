// What the process inherits from its parent: standard streams and signals.
#pragma once

namespace hashrace::tools {

/// Call before any file is opened or any thread starts. From then on:
///
/// - No file can take the place of a closed standard stream, and using that stream still fails.
/// - A broken pipe and a file size limit are ordinary failed writes.
/// - SIGINT, SIGTERM and SIGHUP end the process at once, unless its parent had them ignored. The
///   journal is always sound, and other files appear only when complete.
void set_up_process();

/// Whether this process is the one to tell the user of an interrupt, as it is at first. Any other
/// waits a second before it ends, since a launcher kills the rest as soon as one has gone.
void set_speaker(bool speaks);

/// If standard error is a pipe, waits up to a second for its reader to empty it.
void wait_until_messages_are_read();

}  // namespace hashrace::tools
