#include "tools/cli/cli.hpp"
#include "tools/cli/process.hpp"

int main(int argc, char** argv) {
  hashrace::tools::set_up_process();
  return hashrace::tools::run_command_line(argc, argv);
}
