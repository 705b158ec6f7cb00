/* Finds and builds the base matrices of the experiments. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "src/experiments/experiments.h"
#include "src/sparse/files.h"
#include "src/sparse/wilson.h"

/* B. Medeke's matrices, by their names at Matrix Market and at SuiteSparse, with the critical
 * hopping parameters that he gives. */
static const struct {
    const char *names[2];
    double kappa_c;
} collection[] = {{{"conf5.0-00l4x4-1000", "conf5_0-4x4-10"}, 0.20611},
                  {{"conf5.0-00l4x4-1400", "conf5_0-4x4-14"}, 0.20328},
                  {{"conf5.0-00l4x4-1800", "conf5_0-4x4-18"}, 0.20265},
                  {{"conf5.0-00l4x4-2200", "conf5_0-4x4-22"}, 0.20235},
                  {{"conf5.0-00l4x4-2600", "conf5_0-4x4-26"}, 0.21070},
                  {{"conf6.0-00l4x4-2000", "conf6_0-4x4-20"}, 0.15968},
                  {{"conf6.0-00l4x4-3000", "conf6_0-4x4-30"}, 0.16453},
                  {{"conf5.4-00l8x8-0500", "conf5_4-8x8-05"}, 0.17865},
                  {{"conf5.4-00l8x8-1000", "conf5_4-8x8-10"}, 0.17843},
                  {{"conf5.4-00l8x8-1500", "conf5_4-8x8-15"}, 0.17689},
                  {{"conf5.4-00l8x8-2000", "conf5_4-8x8-20"}, 0.17835},
                  {{"conf6.0-00l8x8-2000", "conf6_0-8x8-20"}, 0.15717},
                  {{"conf6.0-00l8x8-3000", "conf6_0-8x8-30"}, 0.15649},
                  {{"conf6.0-00l8x8-8000", "conf6_0-8x8-80"}, 0.15623}};

static qs_status add_member(qs_matrix_set *set, const char *path, double kappa_c, qs_error *error) {
    if (set->count == QS_MOST_MATRICES)
        return QS_FAIL(error, QS_BAD_INPUT, "more than %d matrices of one size", QS_MOST_MATRICES);
    qs_base_matrix *member = &set->members[set->count++];
    snprintf(member->path, sizeof member->path, "%s", path);
    member->kappa_c = kappa_c;
    member->from_gauge = kappa_c == 0;
    return QS_OK;
}

/* SuiteSparse's archives unpack to a folder of the matrix's name. */
static bool find_file(const char *folder, const char *name, char path[QS_PATH_BYTES]) {
    for (int form = 0; form < 4; form++) {
        const int length =
            snprintf(path, QS_PATH_BYTES, "%s/%s%s%s.mtx%s", folder, name, form & 2 ? "/" : "",
                     form & 2 ? name : "", form & 1 ? ".gz" : "");
        if (length < QS_PATH_BYTES && access(path, F_OK) == 0)
            return true;
    }
    return false;
}

qs_status qs_matrix_sets_add(const char *path, qs_matrix_set *small, qs_matrix_set *large,
                             qs_error *error) {
    struct stat file;
    if (stat(path, &file) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: %s", path, strerror(errno));
    if (!S_ISDIR(file.st_mode))
        return add_member(large, path, 0, error);
    const int before = small->count + large->count;
    for (size_t i = 0; i < sizeof collection / sizeof *collection; i++) {
        const char *const *names = collection[i].names;
        char found[QS_PATH_BYTES];
        if (find_file(path, names[0], found) || find_file(path, names[1], found))
            QS_TRY(add_member(strstr(names[0], "4x4") ? small : large, found, collection[i].kappa_c,
                              error));
    }
    if (small->count + large->count == before)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s holds none of the QCD matrices, such as %s.mtx or %s.mtx.gz", path,
                       collection[0].names[1], collection[0].names[0]);
    return QS_OK;
}

static void make_base(qs_base_matrix *member) {
    qs_csr_transform(&member->matrix, 1 / member->kappa_c + 1e-3, -1);
}

static qs_status build_from_gauge(qs_base_matrix *member, qs_error *error) {
    qs_gauge *gauge;
    QS_TRY(qs_gauge_read(member->path, NULL, NULL, NULL, &gauge, error));
    qs_status status = qs_hopping_matrix(&member->matrix, gauge, error);
    qs_gauge_destroy(gauge);
    double rightmost = 0;
    if (status == QS_OK)
        status = qs_rightmost_eigenvalue(&member->matrix, &rightmost, error);
    if (status == QS_OK)
        member->kappa_c = 1 / rightmost;
    else
        qs_error_prefix(error, "%s", member->path);
    return status;
}

qs_status qs_matrix_set_load(qs_matrix_set *set, qs_error *error) {
    for (qs_base_matrix *member = set->members; member < set->members + set->count; member++) {
        if (member->from_gauge)
            QS_TRY(build_from_gauge(member, error));
        else
            QS_TRY(qs_csr_read(&member->matrix, member->path, error));
        make_base(member);
    }
    return QS_OK;
}

/* Each real number of each link moves by up to `step`, and the link returns to SU(3). */
static void disturb(qs_gauge *gauge, double step, qs_random *random) {
    for (qs_su3 *link = gauge->links; link < gauge->links + 4 * gauge->geometry.volume; link++) {
        for (int i = 0; i < 9; i++) {
            const double re = 2 * qs_random_uniform(random) - 1;
            link->e[i / 3][i % 3] += step * CMPLX(re, 2 * qs_random_uniform(random) - 1);
        }
        qs_su3_project(link);
    }
}

qs_status qs_matrix_set_walk(qs_matrix_set *walk, const qs_base_matrix *start, int count,
                             double step, qs_error *error) {
    qs_gauge *gauge;
    QS_TRY(qs_gauge_read(start->path, NULL, NULL, NULL, &gauge, error));
    qs_random random = qs_random_stream(2, 0, 0);
    qs_status status = QS_OK;
    while (walk->count < count && status == QS_OK) {
        qs_base_matrix *member = &walk->members[walk->count++];
        memcpy(member->path, start->path, sizeof member->path);
        member->kappa_c = start->kappa_c;
        status = qs_hopping_matrix(&member->matrix, gauge, error);
        if (status == QS_OK)
            make_base(member);
        disturb(gauge, step, &random);
    }
    qs_gauge_destroy(gauge);
    return status;
}

void qs_matrix_set_release(qs_matrix_set *set) {
    for (; set->count > 0; set->count--) {
        qs_ilu_release(&set->members[set->count - 1].ilu);
        qs_csr_release(&set->members[set->count - 1].matrix);
    }
}
