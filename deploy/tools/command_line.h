#pragma once

#include <CLI/CLI.hpp>
#include <cerrno>
#include <cstdio>
#include <iostream>
#include <system_error>

#include "deploy/io/files.h"

namespace lissom {

/// Lets `describe` add options and callbacks, then runs them. Returns the exit code: 1 for bad input, 2 for
/// bad usage.
template <class Describe>
int run_command_line(const char* name, int argc, char** argv, const Describe& describe) noexcept {
  try {
    CLI::App app("", name);
    app.set_version_flag("--version", LISSOM_VERSION_TEXT);
    describe(app);
    protect_inputs();
    try {
      app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      if (app.exit(error) != 0) return 2;
    }
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw std::system_error(errno, std::generic_category(), "standard output cannot be written");
    return 0;
  } catch (const std::bad_alloc&) {
    std::cerr << name << ": out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << name << ": " << error.what() << '\n';
  }
  return 1;
}

}  // namespace lissom
