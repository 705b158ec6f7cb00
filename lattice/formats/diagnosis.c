#include "lattice/formats/diagnosis.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

#include "lattice/core/status.h"
#include "lattice/formats/plaquette_sample.h"
#include "lattice/formats/table.h"

/* Links that do not belong together give 0; ensembles in use have 0.3 or more in every plane. */
#define UNRELATED 0.1
#define RELATED 0.3
/* Of 1 - plaquette: rounding in single precision, and the fluctuations at beta = 2000. */
#define FLAT 1e-5
#define ROUGH 1e-3
/* How far the plaquettes at a wall may lie below those of the bulk. */
#define WALL_DROP 0.35

void qs_add_note(qs_gauge_info *info, const char *format, ...) {
    if (info->note_count == QS_MAX_NOTES)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(info->notes[info->note_count++], QS_NOTE_BYTES, format, arguments);
    va_end(arguments);
}

static bool has_seam(const qs_plaquette_parts *parts, int mu) {
    return parts->within[mu] > RELATED && parts->across[mu] < RELATED * parts->within[mu];
}

/* openQCD leaves the wall at t = T out of the file but counts it in the header's plaquette, which
 * exceeds the links' own by (1 + plaquette to the wall - plaquette across the edge) / 2T. */
static bool header_counts_a_wall(const qs_plaquette_parts *parts, const qs_gauge_header *header) {
    if (!header || header->format != QS_FORMAT_OPENQCD)
        return false;
    const double excess = header->plaquette.value - parts->mean;
    const double to_wall = 2 * header->extents[3] * excess - 1 + parts->across[3];
    return excess > FLAT && to_wall > parts->within[3] - WALL_DROP &&
           to_wall < parts->across_to_wall + FLAT;
}

qs_status qs_refuse_schroedinger(const qs_plaquette_parts *parts, const int extents[4],
                                 const qs_gauge_header *header, qs_error *error) {
    const double *slice = parts->slices;
    const bool fluctuates = extents[3] >= 4 && fmax(slice[1], fmax(slice[2], slice[3])) < 1 - ROUGH;
    const char *sign = NULL;
    if (fluctuates && slice[0] > 1 - FLAT)
        sign = "the links at t = 0 are fixed boundary values";
    else if (header_counts_a_wall(parts, header))
        sign = "the header's plaquette counts a boundary at t = T that the file does not hold";
    else if (fluctuates && has_seam(parts, 3) &&
             parts->across_to_wall > (1 - WALL_DROP) * parts->within[3])
        sign = "the last time links lead to fixed boundary values, not to t = 0";
    if (!sign)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "this is a Schroedinger-functional field (SF or open-SF): %s; only periodic and "
                   "open time boundaries are supported",
                   sign);
}

/* Another order of the extents, and a sample of its plaquettes. */
typedef struct reordering {
    int extents[4];
    double plaquette;
} reordering;

static reordering best_reordering(const qs_sampled_links *links, const int extents[4]) {
    reordering best = {0};
    for (unsigned digits = 0; digits < 4 * 4 * 4 * 4; digits++) {
        reordering other = {0};
        unsigned taken = 0;
        for (unsigned mu = 0; mu < 4; mu++) {
            const unsigned from = digits >> 2 * mu & 3U;
            other.extents[mu] = extents[from];
            taken |= 1U << from;
        }
        if (taken == 0xf && memcmp(other.extents, extents, sizeof other.extents) != 0 &&
            qs_sample_plaquette(links, other.extents, QS_SAMPLED_SITES, &other.plaquette, NULL) ==
                QS_OK &&
            other.plaquette > best.plaquette)
            best = other;
    }
    return best;
}

/* A binary file is sampled in its own order of sites. Other links need to be on one rank. */
static reordering find_reordering(const qs_gauge *gauge, const char *path,
                                  const qs_gauge_header *header) {
    const qs_geometry *geometry = &gauge->geometry;
    reordering best = {0};
    qs_input input;
    if (header && qs_format_entry_of(header->format)->link_number) {
        if (qs_input_open(&input, path, NULL) == QS_OK)
            best = best_reordering(&(qs_sampled_links){.input = &input, .header = header},
                                   geometry->global);
        qs_input_close(&input);
    } else if (geometry->volume == geometry->global_volume) {
        best = best_reordering(&(qs_sampled_links){.array = gauge->links}, geometry->global);
    }
    return best;
}

/* A wrong extent gives a direction the wrong stride, which empties all planes along it. */
static bool note_scrambling(const qs_gauge *gauge, const char *path, const qs_gauge_header *header,
                            const qs_plaquette_parts *parts, qs_gauge_info *info) {
    static const char *const planes[6] = {"xy", "xz", "xt", "yz", "yt", "zt"};
    int lowest = 0;
    for (int plane = 1; plane < 6; plane++)
        lowest = parts->planes[plane] < parts->planes[lowest] ? plane : lowest;
    if (parts->planes[lowest] > UNRELATED)
        return false;
    const qs_comm *comm = gauge->geometry.comm;
    reordering best =
        qs_comm_rank(comm) == 0 ? find_reordering(gauge, path, header) : (reordering){0};
    qs_comm_broadcast(comm, &best, sizeof best, 0);
    const int *n = best.extents;
    char cause[QS_NOTE_BYTES] =
        "unless it is a hot start or at very strong coupling, the extents or "
        "the order of sites, directions or matrix entries are wrong";
    const bool reordered = best.plaquette > fmax(RELATED, parts->mean + UNRELATED);
    /* Its writer saw the same, and no plane is as empty as chance would leave one. */
    if (!reordered && info->header_plaquette == QS_CHECK_OK && parts->mean < UNRELATED &&
        parts->planes[lowest] > 0)
        return false;
    if (reordered)
        snprintf(cause, sizeof cause,
                 "the extents are probably in the wrong order, as %dx%dx%dx%d gives about %.2f",
                 n[0], n[1], n[2], n[3], best.plaquette);
    qs_add_note(info, "the field looks scrambled (plaquette %.3f, in the %s planes %.3f): %s",
                parts->mean, planes[lowest], parts->planes[lowest], cause);
    return true;
}

static void note_seam(const qs_plaquette_parts *parts, int mu, qs_gauge_info *info) {
    if (has_seam(parts, mu) && !(mu == 3 && info->time_boundary == QS_TIME_OPEN))
        qs_add_note(info,
                    "the field does not close periodically in %c (plaquette %.3f across the edge, "
                    "%.3f within): probably it was cut, had other boundary conditions, or had a "
                    "boundary sign in links of two rows",
                    "xyzt"[mu], parts -> across[mu], parts -> within[mu]);
}

static void note_stated_boundary(const char *stated, int mu, qs_gauge_info *info) {
    const bool open = mu == 3 && info->time_boundary == QS_TIME_OPEN;
    const bool antiperiodic = !strncasecmp(stated, "ANTI", strlen("ANTI"));
    if (!*stated || !strcasecmp(stated, open ? "OPEN" : "PERIODIC") ||
        (antiperiodic && mu == 3 && info->sign_undone))
        return;
    const char *cause =
        open ? "they are zero on the last slice, and the header's word is probably a default"
        : antiperiodic ? "the header probably means the quarks, whose sign action.boundary sets"
                       : "none is zero, so the header is wrong or a converter replaced the "
                         "boundary's links";
    qs_add_note(info, "the header gives the %c boundary as %s, but the links are read as %s: %s",
                "xyzt"[mu], stated, open ? "open" : "periodic", cause);
}

void qs_note_doubts(const qs_gauge *gauge, const char *path, const qs_gauge_header *header,
                    const qs_plaquette_parts *parts, qs_gauge_info *info) {
    const bool scrambled = note_scrambling(gauge, path, header, parts, info);
    for (int mu = 3; mu >= 0; mu--) {
        if (header)
            note_stated_boundary(header->boundaries[mu], mu, info);
        if (!scrambled)
            note_seam(parts, mu, info);
    }
}
