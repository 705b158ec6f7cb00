/* What a gauge file's header says, and each format's way to read and to write it. Error messages
 * here leave the path to the caller, unless they say otherwise. */
#ifndef QS_FORMATS_LAYOUT_H
#define QS_FORMATS_LAYOUT_H

#include "lattice/files/bytes.h"
#include "lattice/formats/gauge_file.h"
#include "lattice/formats/records.h"

typedef struct qs_stated {
    bool present;
    double value;
    int decimals; /* as printed; 0 if that sets no limit */
} qs_stated;

/* Plain data, so that rank 0 can broadcast it. */
typedef struct qs_layout {
    qs_gauge_format format;
    int extents[4];
    qs_encoding encoding;
    int rows;       /* stored for each link: 2 or 3 */
    int64_t offset; /* of the links */
    qs_sum_kind sum_kind;
    bool has_sums;
    qs_sums sums;
    qs_stated plaquette, link_trace;
    bool extents_given; /* by the user, and nothing in the file confirms them */
    char note[QS_NOTE_BYTES];
} qs_layout;

static inline size_t qs_link_bytes(const qs_layout *layout) {
    return (size_t)(6 * layout->rows * layout->encoding.precision / 8);
}

static inline int64_t qs_data_bytes(const qs_layout *layout) {
    return 4 * qs_box_volume(layout->extents) * (int64_t)qs_link_bytes(layout);
}

/* ---- layout.c ---- */

/* Finds the format by content and reads the header. On entry `layout->extents` are the user's, or
 * zero. The message starts with the path. */
qs_status qs_layout_detect(const char *path, qs_layout *layout, qs_error *error);
/* Takes the extents that a file states, if they are within the limits and agree with the user's. */
qs_status qs_layout_set_extents(qs_layout *layout, const int64_t extents[4], qs_error *error);
/* For a file that states none. */
qs_status qs_layout_need_extents(qs_layout *layout, qs_error *error);
/* The links must end exactly at `end`, the size of the file. */
qs_status qs_layout_check_size(const qs_layout *layout, int64_t end, qs_error *error);
qs_status qs_parse_stated(char *text, const char *name, qs_stated *stated, qs_error *error);

/* ---- Headers ---- */

enum { QS_MILC_MAGIC = 20103 };

qs_status qs_nersc_describe(const qs_input *input, qs_layout *layout, qs_error *error);
qs_status qs_milc_describe(const qs_input *input, qs_layout *layout, qs_error *error);
qs_status qs_ildg_describe(const qs_input *input, qs_layout *layout, qs_error *error);
bool qs_hopping_matrix_is_banner(const char *word);
/* The message starts with the path. */
qs_status qs_hopping_matrix_describe(const char *path, qs_layout *layout, qs_error *error);

/* openQCD and DDalphaAMG are twins: their headers and sizes look alike. */
enum { QS_TWIN_HEADER = 24 };
bool qs_twin_plausible(const unsigned char header[QS_TWIN_HEADER]);
qs_status qs_twin_describe(const qs_input *input, qs_layout *layout, qs_error *error);
/* The same file as the other format. */
qs_layout qs_twin_other(const qs_layout *layout);

/* These framers take a qs_gauge_label. */
typedef struct qs_gauge_label {
    qs_layout layout;
    char ensemble[128]; /* printable ASCII */
    int64_t sequence;
} qs_gauge_label;
void qs_nersc_frame(const void *label, qs_sums sums, qs_frame *frame);
void qs_milc_frame(const void *label, qs_sums sums, qs_frame *frame);
void qs_ildg_frame(const void *label, qs_sums sums, qs_frame *frame);
void qs_twin_frame(const void *label, qs_sums sums, qs_frame *frame);

/* ---- Links. Calls that take a qs_gauge are collective. ---- */

static inline void qs_decode_link(const qs_layout *layout, const unsigned char *bytes, qs_su3 *u) {
    qs_decode_reals(layout->encoding, bytes, 6 * (size_t)layout->rows, u);
    if (layout->rows == 2)
        qs_su3_complete(u);
}

/* Whether the first link is unitary only in the byte order opposite to the layout's. */
bool qs_links_look_swapped(const qs_input *input, const qs_layout *layout);

/* Sites in natural order: all binary formats but openQCD's. */
qs_status qs_sites_read(const qs_input *input, const qs_layout *layout, qs_gauge *gauge,
                        qs_sums *sums, qs_error *error);
qs_status qs_sites_write(const qs_gauge *gauge, qs_framer framer, const qs_gauge_label *label,
                         const char *path, qs_error *error);
/* The checksum that the field would have in a 64-bit SciDAC file. */
qs_sums qs_sites_checksum(const qs_gauge *gauge);
/* Which of the file's matrices is U_mu(x). */
int64_t qs_sites_link_number(const qs_layout *layout, const int x[4], int mu);

qs_status qs_openqcd_read(const qs_input *input, const qs_layout *layout, qs_gauge *gauge,
                          qs_sums *sums, qs_error *error);
qs_status qs_openqcd_write(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                           qs_error *error);
int64_t qs_openqcd_link_number(const qs_layout *layout, const int x[4], int mu);

/* Every rank goes through the whole text and keeps its own links. The message starts with the
 * path. */
qs_status qs_bridge_read(const char *path, qs_gauge *gauge, qs_error *error);
qs_status qs_hopping_matrix_read(const char *path, qs_gauge *gauge, qs_error *error);

/* The four links of the site with this global number, or NULL if another rank has them. */
qs_su3 *qs_links_if_local(const qs_gauge *gauge, int64_t global_site);

#endif
