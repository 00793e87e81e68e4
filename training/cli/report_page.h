#pragma once

#include "training/cli/pipeline.h"
#include "training/eval/quality.h"

namespace lissom {

/// One plain sentence on the quality, with advice when it is poor.
std::string verdict(const Quality& quality);

/// A result as "name value" lines.
std::string report_text(const Json& report);

/// The same as a plain HTML table, with no script.
std::string report_page(const std::string& title, const Json& report);

}  // namespace lissom
