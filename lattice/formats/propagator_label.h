/* A propagator's record XML: Chroma's elements, and our own for what those cannot say.
 *
 * In Chroma's, `point` is POINT_SOURCE; `wall`, `momentum` and `z2` are WALL_SOURCE; the rest are
 * SHELL_SOURCE. FermAct is WILSON or CLOVER if they can state the operator, with its anisotropy,
 * stout links and boundary, else QUARKSHIFT. FermBC is SIMPLE_FERMBC if each boundary phase is 1,
 * -1 or 0, else QUARKSHIFT without a `boundary`. */
#ifndef QS_FORMATS_PROPAGATOR_LABEL_H
#define QS_FORMATS_PROPAGATOR_LABEL_H

#include "lattice/formats/propagator_file.h"
#include "lattice/formats/scidac.h"

void qs_propagator_label_add(const qs_propagator_label *label, qs_frame_part *head);

#endif
