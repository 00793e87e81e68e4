#pragma once

#include <gmock/gmock.h>

#include "deploy/io/input_error.h"
#include "tests/support/paths.h"
#include "tests/support/temp_folder.h"

namespace lissom {

/// Matches a callable that throws an InputError whose message holds all of `parts`.
template <class... Parts>
auto refuses(const Parts&... parts) {
  return testing::ThrowsMessage<InputError>(testing::AllOf(testing::HasSubstr(parts)...));
}

}  // namespace lissom
