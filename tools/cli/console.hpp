// Standard error: messages, the status line, and what happens on Ctrl-C.
#pragma once

#include <string>
#include <string_view>

namespace hashrace::tools {

enum class Status { done = 0, check_failed = 1, bad_input = 2, failure = 3 };

/// Writes "LABEL: LINE" for each line of the message.
void tell(std::string_view label, std::string_view message);

/// Shows a line on a terminal until anything else is written. An empty one erases the last.
void show_status(std::string_view line);

/// Gives the parting advice as the last words: any other thread that writes then waits for ever.
void tell_of_interrupt();

/// What to tell the user if the run is interrupted or fails from now on.
void set_parting_advice(std::string advice);
std::string parting_advice();

}  // namespace hashrace::tools
