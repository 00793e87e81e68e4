#pragma once

// What make_body() does besides for a part of a character.

#include "host/body/body.h"
#include "host/outfit/outfit.h"

namespace lissom {

/// The scene with its places in the driver's frame, whose origin is at the outfit's, and with a kind.
Scene in_driver_frame(Scene scene, const Outfit& outfit);

/// Gives a body its weights, its leash and the colliders that have a joint. A simulated vertex that stands
/// for nothing but held ones is attached. `scene` is in the driver's frame.
void bind_to_skeleton(const Scene& scene, const Outfit& outfit, Body& body);

/// Sets SkinWeight::carrying, once the attachment is final.
void carry_free_vertices(Body& body);

/// A piece with no attached vertex, such as a button, then follows the skin and gets a note.
void attach_loose_pieces(Body& body);

}  // namespace lissom
