#pragma once

// Self-contained HTML pages. The user's text goes in only as JSON, which the scripts show as text.

#include <nlohmann/json_fwd.hpp>

#include "training/eval/quality.h"

namespace lissom {

using Json = nlohmann::ordered_json;

struct Cast;

struct PageSubject {
  std::string title;
  const Body& body;
  double step;
  /// For the report and the live page of a character.
  const Scene* scene = nullptr;
  const Cast* cast = nullptr;
};

/// The mesh with its attached vertices marked, beside its pose at rest under gravity.
std::string preview_page(const PageSubject& subject, const Points& settled, const Json& facts);

/// The simulation beside the model on the test takes, or on their start if the mesh is large.
std::string playback_report_page(const PageSubject& subject, const Model& model, const Takes& takes,
                                 const Quality& quality, const Json& report);

/// The model in the runtime, compiled to WebAssembly, on a driver that follows the mouse.
std::string live_page(const PageSubject& subject, std::string_view model_file, std::string_view runtime);

}  // namespace lissom
