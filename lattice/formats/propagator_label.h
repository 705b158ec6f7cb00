/* A propagator's record XML: Chroma's elements, and our own for what those cannot say. */
#ifndef QS_FORMATS_PROPAGATOR_LABEL_H
#define QS_FORMATS_PROPAGATOR_LABEL_H

#include "lattice/formats/propagator_file.h"
#include "lattice/formats/scidac.h"

void qs_propagator_label_add(const qs_propagator_label *label, qs_frame_part *head);

#endif
