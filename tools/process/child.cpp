#include "tools/process/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {

int run_process(const std::vector<std::string>& arguments, const std::filesystem::path& log) {
  constexpr int kNotFound = 127;
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) pointers.push_back(const_cast<char*>(argument.c_str()));
  pointers.push_back(nullptr);
  const std::string complaint = arguments[0] + " cannot be run; is it installed, and on PATH?\n";
  const int output = open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (output < 0) throw InputError(log, "cannot be written: " + std::generic_category().message(errno));
  const pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    execvp(pointers[0], pointers.data());
    _exit(write(output, complaint.data(), complaint.size()) < 0 ? 1 : kNotFound);
  }
  close(output);
  int status = 0;
  for (pid_t ended = 0; ended != child; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    ended = child < 0 ? -1 : waitpid(child, &status, WNOHANG);
    if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot run " + arguments[0]);
    if (ended == 0 && stop_signal() != 0) kill(child, stop_signal());
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::string last_line(const std::filesystem::path& log) {
  const std::string text = read_file(log);
  return std::string(split(trim(text, " \n"), '\n').back());
}

}  // namespace lissom
