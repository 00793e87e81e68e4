#pragma once

#include <fmt/format.h>
#include <sys/wait.h>

#include <Eigen/Core>
#include <cstring>
#include <nlohmann/json.hpp>

#include "tests/support/files.h"

namespace lissom {

/// The keys of CHANGELOG.md that give a scene the paper's physics and network: tables, and then overrides.
inline constexpr const char* kPaperMaterial = "model = 'stvk'\nbending = 'hinges'\ndamping = 0\n";
inline constexpr const char* kPaperSimulation =
    "[simulation]\nintegrator = 'implicit-euler'\nstep = 0.03333333333333333\n";
inline constexpr const char* kPaperPhysics =
    " --set 'material.model=\"stvk\"' --set 'material.bending=\"hinges\"' --set material.damping=0"
    " --set 'simulation.integrator=\"implicit-euler\"' --set 'train.model=\"network\"'";

inline constexpr const char* kBrief =
    " --set train.autoencoder_steps=30 --set train.integrator_steps=250 --set motion.frames=120";

/// Fails on a null: that is how a NaN is written, and it compares as less than every limit.
inline nlohmann::json parse_figures(const std::string& text) {
  return nlohmann::json::parse(text, [&](int, nlohmann::json::parse_event_t event,
                                         const nlohmann::json& value) {
    EXPECT_FALSE(event == nlohmann::json::parse_event_t::value && value.is_null()) << "a null in " << text;
    return true;
  });
}

/// Runs the two commands as a user does, in a folder of the test's own.
class CommandFixture : public testing::Test {
 protected:
  /// Returns the exit code.
  int run(const std::string& line) {
    const int status =
        std::system(fmt::format("cd '{}' && export PATH='{}':\"$PATH\" && {{ {}; }} >out 2>err",
                                (folder / "").string(), program_folder().string(), line)
                        .c_str());
    out = read_file(folder / "out");
    err = read_file(folder / "err");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  nlohmann::json json(const std::string& line) {
    EXPECT_EQ(run(line + " --json"), 0) << err;
    return parse_figures(out);
  }
  /// The report of a model that learnt from the potential alone, and so has a null for its validation.
  nlohmann::json unvalidated(const std::string& line) {
    EXPECT_EQ(run(line + " --json"), 0) << err;
    nlohmann::json report = nlohmann::json::parse(out);
    EXPECT_TRUE(report["training"]["validation_error"].is_null());
    report["training"].erase("validation_error");
    return parse_figures(report.dump());
  }
  Eigen::VectorXf trajectory(const std::string& name) {
    const std::string bytes = read_file(folder / name).substr(128);
    Eigen::VectorXf values(bytes.size() / sizeof(float));
    std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }

  TempFolder folder;
  std::string out, err;
};

}  // namespace lissom
