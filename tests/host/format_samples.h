#pragma once

#include <map>
#include <string>

namespace lissom {

/// Small files of each format and encoding, by name. The name's first word says what it holds:
///   tet      one tet on (0, 0, 0), (1, 0, 0), (0, 1, 0) and (0, 0, 2)
///   quad     the unit square in z = 0, as one quad or two triangles
///   strands  (0, 0, 0) to (0, -1, 0), and (1, 0, 0) to (1, -2, 0) in two segments
///   motion   the joint or rows that tests/host/motion_file_test.cpp describes
const std::map<std::string, std::string>& format_samples();

std::string to_base64(const std::string& bytes);

}  // namespace lissom
