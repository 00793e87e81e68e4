#include "deploy/io/trajectory_file.h"

#include <stdexcept>

namespace lissom {

TrajectoryWriter::TrajectoryWriter(const std::filesystem::path& path, size_t frames, size_t vertices)
    : file_(path), values_left_(frames * vertices * 3) {
  constexpr size_t kHeaderBytes = 128;
  std::string header("\x93NUMPY\x01\x00\x76\x00", 10);  // version 1.0, then 0x76 bytes of text
  header += "{'descr': '<f4', 'fortran_order': False, 'shape': (" + std::to_string(frames) + ", " +
            std::to_string(vertices) + ", 3), }";
  header.resize(kHeaderBytes - 1, ' ');
  header += '\n';
  file_.write(header.data(), header.size());
}

void TrajectoryWriter::append(std::span<const float> positions) {
  file_.write(positions.data(), positions.size_bytes());
  values_left_ -= positions.size();
}

void TrajectoryWriter::commit() {
  if (values_left_ != 0) throw std::logic_error("a trajectory does not match its declared shape");
  file_.commit();
}

}  // namespace lissom
