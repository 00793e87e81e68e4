#pragma once

#include "datasets/shapes.h"
#include "tests/support/command.h"

namespace lissom {

/// Has scene.toml, a tail that bakes in a few seconds.
class SmallBakeFixture : public CommandFixture {
 protected:
  SmallBakeFixture() {
    write_mesh(folder / "a.mesh", make_tail(3, 7));
    folder.write("scene.toml", std::string("[mesh]\nfile = 'a.mesh'\n[material]\nyoung = 1e5\n") +
                                   kPaperMaterial + kPaperSimulation +
                                   "[attach]\ntop = 0.01\n"
                                   "[motion]\nframes = 600\nacceleration = 6\ntilt = 15\nturn = 40\n"
                                   "[train]\nmodel = 'network'\nbasis = 16\ndecoder_layers = [32, "
                                   "32]\nintegrator_layers = [32, 32]\nbatch = 96\n"
                                   "autoencoder_steps = 300\nintegrator_steps = 1500\n");
  }
  bool same_model(const std::string& a, const std::string& b) {
    return read_file(folder / a / "model.lsm") == read_file(folder / b / "model.lsm");
  }
};

}  // namespace lissom
