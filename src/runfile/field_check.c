/* What only a gauge field can refute. */
#include <stdio.h>

#include "lattice/core/status.h"
#include "src/measure/source_draw.h"
#include "src/runfile/settings.h"

/* A file's position is only the origin of time; its data are checked as they are read. */
static qs_status check_source(const qs_settings *settings, int index, int slices, qs_error *error) {
    const qs_source *source = &settings->sources[index];
    const int *x = source->position;
    if (source->type == QS_SOURCE_FILE || (x[3] != 0 && x[3] != slices - 1))
        return QS_OK;
    char example[3][16] = {"random", "random", "random"};
    for (int mu = 0; mu < 3; mu++)
        if (x[mu] != QS_RANDOM_COORDINATE)
            snprintf(example[mu], sizeof *example, "%d", x[mu]);
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s.position has t = %d%s, an end slice of a field with open time "
                   "boundaries; quarks live on t = 1 to %d, so give one such as [%s, %s, %s, %d]",
                   settings->places.sources[index], x[3], x[3] ? "" : " (the default)", slices - 2,
                   example[0], example[1], example[2], slices / 2);
}

static qs_status check_variety(const qs_settings *settings, int index, const int extents[4],
                               bool open_time, qs_error *error) {
    const int64_t variety = qs_source_variety(&settings->sources[index], extents, open_time);
    if (settings->sources[index].draw < variety)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s.position allows only %lld different sources on this field; lower the count",
                   settings->places.sources[index], (long long)variety);
}

/* No quark crosses an open boundary, or the edge that action.boundary cuts. */
static qs_status check_separation(const qs_settings *settings, int index, int slices,
                                  bool open_time, qs_error *error) {
    const int separation = settings->measure.three_points[index].separation;
    const char *key = settings->places.separations[index];
    if (separation >= slices)
        return QS_FAIL(error, QS_BAD_INPUT, "%s is %d; on %d time slices it must be from 1 to %d",
                       key, separation, slices, slices - 1);
    const int last = slices - 1 - open_time;
    for (int i = 0; (open_time || settings->signs[3] == 0) && i < settings->source_count; i++) {
        const int start = settings->sources[i].position[3];
        /* Drawing only among early times would move the sources when a separation is added. */
        if (start == QS_RANDOM_COORDINATE)
            return QS_FAIL(
                error, QS_BAD_INPUT,
                "%s is %d, and a source at a random time may put the sink beyond t = %d, "
                "where quarks end; fix the time, as in position: [random, random, "
                "random, %d]",
                key, separation, last, (slices - separation) / 2);
        if (start < slices && start + separation > last)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "%s is %d, which puts the sink at t = %d from the source at t = %d, but "
                           "%s quarks end at t = %d; shorten it, or move the source",
                           key, separation, start + separation, start,
                           open_time ? "on this field with open time boundaries"
                                     : "with action.boundary 0 in time",
                           last);
    }
    return QS_OK;
}

qs_status qs_settings_check_field(const qs_settings *settings, const int extents[4], bool open_time,
                                  qs_error *error) {
    if (!open_time && settings->action.cf != 1)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%saction.cf is %g, which needs open time boundaries, but the "
                       "time_boundary of this field of gauge.files is periodic",
                       settings->places.cf, settings->action.cf);
    if (open_time && settings->twist[3] != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%saction.twist gives time a phase, but the time_boundary of this field of "
                       "gauge.files is open",
                       settings->places.twist);
    QS_TRY(qs_action_check_field(&settings->action, extents, open_time, error));
    for (int i = 0; open_time && i < settings->source_count; i++)
        QS_TRY(check_source(settings, i, extents[3], error));
    for (int i = 0; i < settings->source_count; i++)
        QS_TRY(check_variety(settings, i, extents, open_time, error));
    for (int k = 0; k < settings->measure.three_point_count; k++)
        QS_TRY(check_separation(settings, k, extents[3], open_time, error));
    return QS_OK;
}
