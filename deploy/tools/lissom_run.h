#pragma once

namespace lissom {

/// The lissom-run command, with its arguments in UTF-8. Returns the exit code.
int run_player(int argc, char** argv);

}  // namespace lissom
