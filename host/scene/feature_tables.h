#pragma once

#include "host/scene/table_reader.h"

namespace lissom {

/// [contact] and each [[collider]].
void read_contact_tables(Scene& scene, const toml::table& root);
/// After [mesh], and before the tables that depend on it.
void read_character_table(Scene& scene, const toml::table& root);
void read_controls_table(Scene& scene, const toml::table& root);

}  // namespace lissom
