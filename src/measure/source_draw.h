/* Random positions and further noises. They follow from the source's seed, its draw and the field's
 * hash alone, and results rely on that: the rules must never change. */
#ifndef QS_MEASURE_SOURCE_DRAW_H
#define QS_MEASURE_SOURCE_DRAW_H

#include "src/measure/source.h"

bool qs_source_has_random_position(const qs_source *source);
bool qs_source_uses_seed(const qs_source *source);

/* Whether two draws are different sources. Moving a wall within its slice changes only phases. */
bool qs_source_can_vary(const qs_source *source);
/* How many draws are. */
int64_t qs_source_variety(const qs_source *source, const int extents[4], bool open_time);

/* The source with its random coordinates drawn. Draws take every time once before any comes again,
 * and every position likewise. On an open field they avoid the end slices. */
qs_source qs_source_draw(const qs_source *source, uint64_t field_hash, const int extents[4],
                         bool open_time);

/* The seed itself for draw 0. */
uint64_t qs_source_noise_seed(const qs_source *source);

#endif
