#include "src/measure/source_draw.h"

#include "lattice/core/random.h"

/* Labels of random streams. Those of space are SPACE_STREAM + the time's number. */
enum { NOISE_STREAM = 1, TIME_STREAM, SPACE_STREAM };

static bool is_random(const qs_source *source, int mu) {
    return source->position[mu] == QS_RANDOM_COORDINATE;
}

bool qs_source_has_random_position(const qs_source *source) {
    return is_random(source, 0) || is_random(source, 1) || is_random(source, 2) ||
           is_random(source, 3);
}

bool qs_source_uses_seed(const qs_source *source) {
    return source->type == QS_SOURCE_Z2 || qs_source_has_random_position(source);
}

static bool fills_its_slice(const qs_source *source) {
    return source->type == QS_SOURCE_WALL || source->type == QS_SOURCE_MOMENTUM;
}

bool qs_source_can_vary(const qs_source *source) {
    return fills_its_slice(source) ? is_random(source, 3) : qs_source_uses_seed(source);
}

static int time_choices(const qs_source *source, const int extents[4], bool open_time) {
    return is_random(source, 3) ? extents[3] - 2 * open_time : 1;
}

static int64_t space_choices(const qs_source *source, const int extents[4]) {
    int64_t choices = 1;
    for (int mu = 0; mu < 3; mu++)
        choices *= is_random(source, mu) ? extents[mu] : 1;
    return choices;
}

int64_t qs_source_variety(const qs_source *source, const int extents[4], bool open_time) {
    const int times = time_choices(source, extents, open_time);
    if (source->type == QS_SOURCE_Z2)
        return times ? INT64_MAX : 0;
    return fills_its_slice(source) ? times : times * space_choices(source, extents);
}

/* Entry k of a Fisher-Yates shuffle of 0 to count - 1. Step i swaps entry i with a later one, so
 * undoing the steps k to 0 tells where the entry came from. */
static int64_t shuffled(uint64_t key, uint64_t stream, int64_t count, int64_t k) {
    int64_t entry = k;
    for (int64_t i = k; i >= 0; i--) {
        qs_random random = qs_random_stream(key, stream, (uint64_t)i);
        const int64_t partner = i + (int64_t)(qs_random_bits(&random) % (uint64_t)(count - i));
        entry = entry == i ? partner : entry == partner ? i : entry;
    }
    return entry;
}

qs_source qs_source_draw(const qs_source *source, uint64_t field_hash, const int extents[4],
                         bool open_time) {
    qs_source drawn = *source;
    const int times = time_choices(source, extents, open_time);
    const int64_t places = space_choices(source, extents);
    if (times < 1 || places < 1)
        return drawn;
    const uint64_t key = qs_random_stream(source->seed, field_hash, 0).state;
    const int64_t time = shuffled(key, TIME_STREAM, times, source->draw % times);
    int64_t place =
        shuffled(key, SPACE_STREAM + (uint64_t)time, places, source->draw / times % places);
    for (int mu = 0; mu < 3; mu++)
        if (is_random(source, mu)) {
            drawn.position[mu] = (int)(place % extents[mu]);
            place /= extents[mu];
        }
    if (is_random(source, 3))
        drawn.position[3] = (int)time + open_time;
    return drawn;
}

uint64_t qs_source_noise_seed(const qs_source *source) {
    return source->draw ? qs_random_stream(source->seed, NOISE_STREAM, (uint64_t)source->draw).state
                        : source->seed;
}
