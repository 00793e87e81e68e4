// The calls that allocate and free. They alone can meet an exception, and keep it in.

#include "deploy/format/model_file.h"
#include "deploy/runtime/instance.h"
#include "deploy/system/open_file.h"

namespace {

constexpr int kUsualMaxSteps = 8;  // at a pace of 1

template <class Action>
lissom_result without_exceptions(const Action& action) {
  try {
    return action();
  } catch (const lissom::VersionError&) {
    return LISSOM_ERROR_VERSION;
  } catch (const lissom::FormatError&) {
    return LISSOM_ERROR_FORMAT;
  } catch (const std::exception&) {
    return LISSOM_ERROR_MEMORY;
  }
}

}  // namespace

lissom_result lissom_model_load(const void* bytes, size_t size, lissom_model** model) {
  if (model != nullptr) *model = nullptr;
  if (bytes == nullptr || model == nullptr) return LISSOM_ERROR_ARGUMENT;
  return without_exceptions([&] {
    const std::string_view view(static_cast<const char*>(bytes), size);
    // The header holds the checksum of the rest.
    *model = lissom::create_object<lissom_model>(lissom::parse_model(view),
                                                 lissom::crc32(view.substr(0, lissom::kArchiveHeaderBytes)));
    return LISSOM_OK;
  });
}

lissom_result lissom_model_load_file(const char* path, lissom_model** model) {
  if (model != nullptr) *model = nullptr;
  if (path == nullptr || model == nullptr) return LISSOM_ERROR_ARGUMENT;
  return without_exceptions([&] {
    const auto close = [](std::FILE* file) { std::fclose(file); };
    const std::unique_ptr<std::FILE, decltype(close)> file(lissom::open_for_reading(path));
    if (!file) return LISSOM_ERROR_FILE;
    lissom::String bytes;
    std::array<char, 4096> block;
    while (std::feof(file.get()) == 0) {
      bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
      if (std::ferror(file.get()) != 0) return LISSOM_ERROR_FILE;
      if (!bytes.starts_with(lissom::kModelFile.magic)) return LISSOM_ERROR_FORMAT;
    }
    return lissom_model_load(bytes.data(), bytes.size(), model);
  });
}

void lissom_model_destroy(lissom_model* model) { lissom::destroy_object(model); }

lissom_result lissom_instance_create(const lissom_model* model, lissom_instance** instance) {
  if (instance != nullptr) *instance = nullptr;
  if (model == nullptr || instance == nullptr) return LISSOM_ERROR_ARGUMENT;
  const uint32_t detail = model->full_detail();
  return without_exceptions([&] {
    lissom_instance made{.model = model,
                         .settings = {.teleport = {.distance = 1 + model->size},
                                      .max_steps = kUsualMaxSteps * model->pace,
                                      .controls = model->controls.usual(),
                                      .detail = detail},
                         .detail = {.from = detail, .to = detail}};
    // One by one: GCC 12 destroys a nested initialiser twice if a later one throws.
    made.state.latents.fill(model->rest_latent);
    made.glide_ends.resize(2 * model->usual_settled.size());
    made.matrices.resize(model->skeleton.skinning_size());
    if (model->looks_ahead()) made.ahead = model->rest_latent;
    made.scratch.resize(model->dynamics->traits.scratch);
    *instance = lissom::create_object<lissom_instance>(std::move(made));
    return LISSOM_OK;
  });
}

void lissom_instance_destroy(lissom_instance* instance) { lissom::destroy_object(instance); }
