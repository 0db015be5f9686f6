#include "tools/cli/cli.hpp"

int main(int argc, char** argv) {
  hashrace::tools::watch_for_interrupts();
  return hashrace::tools::run_command_line(argc, argv);
}
