/* A propagator's record XML: Chroma's elements, and our own for what those cannot say.
 *
 * In Chroma's, `point` is POINT_SOURCE; `wall`, `momentum` and `z2` are WALL_SOURCE; the rest are
 * SHELL_SOURCE; and a boundary phase is the sign of its real part. FermAct is WILSON or CLOVER if
 * they can state the action, with its anisotropy and stout links, else QUARKSHIFT. */
#ifndef QS_FORMATS_PROPAGATOR_LABEL_H
#define QS_FORMATS_PROPAGATOR_LABEL_H

#include "lattice/formats/propagator_file.h"
#include "lattice/formats/scidac.h"

void qs_propagator_label_add(const qs_propagator_label *label, qs_frame_part *head);

#endif
