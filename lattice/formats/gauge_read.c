/* From a file or an array to a verified gauge field: header, links, measurements, verdict. */
#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/formats/diagnosis.h"
#include "lattice/formats/table.h"
#include "lattice/formats/verify.h"

/* Some writers print five decimals. */
#define HEADER_TOLERANCE 1e-5
enum { FULL_DECIMALS = 6 };

/* A field as the file or the array stores it. An array leaves the header all zero. */
typedef struct reading {
    qs_gauge_header header;
    qs_gauge *gauge;
    bool looks_swapped;
    qs_plaquette_parts plaquettes;
    qs_gauge_info info;
} reading;

const char *qs_check_name(qs_check check) {
    return check == QS_CHECK_OK ? "ok" : check == QS_CHECK_ABSENT ? "absent" : "mismatch";
}

const char *qs_time_boundary_name(qs_time_boundary boundary) {
    return boundary == QS_TIME_PERIODIC ? "periodic"
           : boundary == QS_TIME_OPEN   ? "open"
                                        : "schroedinger";
}

static qs_status in_file(const char *path, qs_status status, qs_error *error) {
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    return status;
}

/* Asks first, since touching pages that are not there ends the process without a message. */
static qs_status create_field(const int extents[4], const qs_comm *comm, const int *grid,
                              qs_gauge **gauge, qs_error *error) {
    enum { MIB = 1 << 20, SMALL = 64 * MIB };
    qs_geometry geometry;
    QS_TRY(qs_comm_agree(comm, qs_geometry_init(&geometry, extents, comm, grid, error), error));
    const int64_t needed = 2 * geometry.volume * 4 * (int64_t)sizeof(qs_su3); /* with a halo copy */
    if (qs_comm_any(comm, needed > SMALL && needed > qs_memory_share(qs_comm_ranks_on_node(comm))))
        return QS_FAIL(error, QS_OUT_OF_MEMORY,
                       "out of memory: the gauge field needs %lld MiB on each rank",
                       (long long)(needed / MIB));
    return qs_gauge_create(&geometry, gauge, error);
}

static qs_status read_links(const char *path, reading *r, qs_sums *sums, qs_error *error) {
    const qs_format_entry *format = qs_format_entry_of(r->header.format);
    qs_input input;
    qs_status status = qs_input_open(&input, path, error);
    status = in_file(path, qs_comm_agree(r->gauge->geometry.comm, status, error), error);
    if (status == QS_OK) {
        r->looks_swapped = format->link_number && qs_links_look_swapped(&input, &r->header);
        status = format->read_links(&input, &r->header, r->gauge, sums, error);
        status = format->names_path ? status : in_file(path, status, error);
    }
    qs_input_close(&input);
    return status;
}

static qs_check compare(qs_stated stated, double measured) {
    if (!stated.present)
        return QS_CHECK_ABSENT;
    return fabs(stated.value - measured) <= HEADER_TOLERANCE ? QS_CHECK_OK : QS_CHECK_MISMATCH;
}

static qs_check compare_sums(const qs_gauge_header *header, qs_sums measured) {
    if (!header->has_sums)
        return QS_CHECK_ABSENT;
    if (!memcmp(&measured, &header->sums, sizeof measured))
        return QS_CHECK_OK;
    const bool zero = !header->sums.total && !header->sums.mod29 && !header->sums.mod31;
    return zero && header->zero_sums_are_absent ? QS_CHECK_ABSENT : QS_CHECK_MISMATCH;
}

/* Fills the rest of the reading from its header. */
static qs_status measure(const char *path, const qs_read_options *options, reading *r,
                         qs_error *error) {
    const qs_gauge_header *header = &r->header;
    qs_gauge_info *info = &r->info;
    QS_TRY(in_file(path,
                   create_field(header->extents, options->comm, options->grid, &r->gauge, error),
                   error));
    qs_sums sums = {0};
    QS_TRY(read_links(path, r, &sums, error));
    QS_TRY(in_file(path, qs_gauge_plaquette_parts(r->gauge, &r->plaquettes, error), error));
    info->plaquette = r->plaquettes.mean;
    info->link_trace = qs_gauge_link_trace(r->gauge);
    info->format = header->format;
    info->precision = header->encoding.precision;
    memcpy(info->extents, header->extents, sizeof info->extents);
    qs_sums_print(header->sum_kind, sums, info->checksum_value);
    info->checksum = compare_sums(header, sums);
    info->header_plaquette = compare(header->plaquette, info->plaquette);
    info->header_link_trace = compare(header->link_trace, info->link_trace);
    return QS_OK;
}

static double plaquette_gap(const reading *r) {
    return fabs(r->info.plaquette - r->header.plaquette.value);
}

static bool same_lattice(const reading *a, const reading *b) {
    return !memcmp(a->header.extents, b->header.extents, sizeof a->header.extents);
}

static bool is_schroedinger(const reading *r) {
    return qs_refuse_schroedinger(&r->plaquettes, r->header.extents, &r->header, NULL) != QS_OK;
}

/* A Schroedinger-functional field explains a plaquette that neither reading gives. */
static bool explains_more(const reading *other, const reading *r) {
    if (other->info.header_plaquette == QS_CHECK_OK)
        return same_lattice(other, r) && plaquette_gap(other) < plaquette_gap(r);
    return r->info.header_plaquette == QS_CHECK_MISMATCH && is_schroedinger(other);
}

/* A sample of plaquettes chose between openQCD and DDalphaAMG. Their headers have all digits, so
 * anything short of full agreement is a reason to try the other. */
static void try_rival(const char *path, const qs_read_options *options,
                      const qs_gauge_header *rival, reading *r) {
    reading other = {.header = *rival};
    if (plaquette_gap(r) < (same_lattice(r, &other) ? 1e-12 : HEADER_TOLERANCE))
        return;
    if (measure(path, options, &other, NULL) == QS_OK && explains_more(&other, r)) {
        qs_gauge_destroy(r->gauge);
        *r = other;
    } else {
        qs_gauge_destroy(other.gauge);
    }
}

static void note_what_is_unverified(reading *r) {
    const qs_gauge_header *header = &r->header;
    if (header->note[0])
        qs_add_note(&r->info, "%s", header->note);
    if (r->info.checksum == QS_CHECK_ABSENT)
        qs_add_note(&r->info, "the file has no checksum%s, so %s could not be verified",
                    header->plaquette.present ? "" : " and no plaquette",
                    header->plaquette.present ? "that" : "those");
    const int decimals = header->plaquette.decimals;
    if (decimals > 0 && decimals < FULL_DECIMALS)
        qs_add_note(&r->info,
                    "the header's plaquette has only %d digits, so the rest could not be verified",
                    decimals);
    if (header->extents_given)
        qs_add_note(&r->info,
                    "the file does not state its extents, so only their product was verified");
}

/* The first mismatch is an error, or each is a note. */
static qs_status judge_header(reading *r, bool ignore_mismatch, qs_error *error) {
    qs_gauge_info *info = &r->info;
    const int first = info->note_count;
    char stated[QS_SUMS_TEXT];
    qs_sums_print(r->header.sum_kind, r->header.sums, stated);
    if (info->checksum == QS_CHECK_MISMATCH)
        qs_add_note(info, "checksum mismatch: the file states %s, its data give %s", stated,
                    info->checksum_value);
    if (info->header_plaquette == QS_CHECK_MISMATCH)
        qs_add_note(info, "plaquette mismatch: the file states %.10g, its links give %.10g",
                    r->header.plaquette.value, info->plaquette);
    if (info->header_link_trace == QS_CHECK_MISMATCH)
        qs_add_note(info, "link trace mismatch: the file states %.10g, its links give %.10g",
                    r->header.link_trace.value, info->link_trace);
    if (ignore_mismatch || info->note_count == first)
        return QS_OK;
    info->note_count = first;
    return QS_FAIL(
        error, QS_BAD_INPUT,
        "%s; to go on regardless, use --ignore-mismatch (gauge.ignore_mismatch in a run file)",
        info->notes[first]);
}

/* The checks that every field from outside must pass. `path` is NULL for an array. */
static qs_status judge(const char *path, reading *r, bool ignore_mismatch, qs_error *error) {
    const qs_gauge_header *header = path ? &r->header : NULL;
    qs_link_report report;
    const qs_status links = qs_links_verify(r->gauge, &report, error);
    r->info.unitarity = report.unitarity;
    r->info.time_boundary = report.open_time ? QS_TIME_OPEN : QS_TIME_PERIODIC;
    if (path)
        note_what_is_unverified(r);
    if (links != QS_OK) {
        if (r->looks_swapped)
            qs_error_prefix(error, "the links are byte-swapped, against what the header says");
        else if (r->info.checksum == QS_CHECK_MISMATCH)
            qs_error_prefix(error, "checksum mismatch, and the data are damaged");
        return links;
    }
    if (qs_refuse_schroedinger(&r->plaquettes, r->gauge->geometry.global, header, error) != QS_OK) {
        r->info.time_boundary = QS_TIME_SCHROEDINGER;
        return QS_BAD_INPUT;
    }
    r->info.sign_undone = report.sign_folded;
    qs_note_doubts(r->gauge, path, header, &r->plaquettes, &r->info);
    if (path)
        QS_TRY(judge_header(r, ignore_mismatch, error));
    if (report.sign_folded)
        qs_add_note(&r->info,
                    "the time links of the last slice were stored negated (det U = -1); this "
                    "antiperiodic boundary sign was undone, so that it is not applied twice");
    qs_links_project(r->gauge, &report);
    r->gauge->note_count = r->info.note_count;
    memcpy(r->gauge->notes, r->info.notes, sizeof r->gauge->notes);
    return QS_OK;
}

qs_status qs_gauge_load(const char *path, const qs_read_options *options, qs_gauge **gauge,
                        qs_gauge_info *info, qs_error *error) {
    const qs_read_options settings = options ? *options : (qs_read_options){0};
    reading r = {0};
    qs_detection found = {0};
    qs_status status = qs_comm_rank(settings.comm)
                           ? QS_OK
                           : qs_format_detect(path, settings.extents, &found, error);
    status = qs_comm_agree(settings.comm, status, error);
    if (status == QS_OK) {
        qs_comm_broadcast(settings.comm, &found, sizeof found, 0);
        r.header = found.header;
        status = measure(path, &settings, &r, error);
    }
    if (status == QS_OK) {
        if (found.has_rival)
            try_rival(path, &settings, &found.rival, &r);
        status = in_file(path, judge(path, &r, settings.ignore_mismatch, error), error);
    }
    if (status != QS_OK)
        qs_gauge_destroy(r.gauge);
    *gauge = status == QS_OK ? r.gauge : NULL;
    if (info)
        *info = r.info;
    return status;
}

static qs_status check_arguments(const char *function, bool present, const qs_comm *comm,
                                 qs_gauge **gauge, qs_error *error) {
    if (gauge)
        *gauge = NULL;
    QS_TRY(qs_comm_check_thread(comm, error));
    if (qs_comm_any(comm, !present || !gauge) || !present || !gauge)
        return QS_FAIL(error, QS_BAD_INPUT, "%s: an argument is NULL", function);
    return QS_OK;
}

qs_status qs_gauge_read(const char *path, const int *extents, const qs_comm *comm, const int *grid,
                        qs_gauge **gauge, qs_error *error) {
    QS_TRY(check_arguments(__func__, path, comm, gauge, error));
    qs_read_options options = {.comm = comm};
    if (extents)
        memcpy(options.extents, extents, sizeof options.extents);
    if (grid)
        memcpy(options.grid, grid, sizeof options.grid);
    QS_TRY(qs_gauge_load(path, &options, gauge, NULL, error));
    return qs_gauge_make_handle(gauge, error);
}

static qs_status accept_links(qs_gauge *gauge, qs_error *error) {
    reading r = {.gauge = gauge};
    QS_TRY(qs_gauge_plaquette_parts(gauge, &r.plaquettes, error));
    return judge(NULL, &r, false, error);
}

qs_status qs_gauge_from_array(const double *links, const int *extents, const qs_comm *comm,
                              const int *grid, qs_gauge **gauge, qs_error *error) {
    QS_TRY(check_arguments(__func__, links && extents, comm, gauge, error));
    qs_gauge *made;
    QS_TRY(create_field(extents, comm, grid, &made, error));
    memcpy(made->links, links, 4 * (size_t)made->geometry.volume * sizeof *made->links);
    const qs_status status = accept_links(made, error);
    if (status != QS_OK) {
        qs_gauge_destroy(made);
        return status;
    }
    *gauge = made;
    return qs_gauge_make_handle(gauge, error);
}
