#include "tests/support/synthetic.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

const double synthetic_kappas[SYNTHETIC_MASSES] = {0.153, 0.155, 0.151};

double synthetic_gaussian(qs_random *random) {
    const double radius = sqrt(-2 * log(qs_random_uniform(random)));
    return radius * cos(2 * M_PI * qs_random_uniform(random));
}

static double mean_at(const synthetic_state *state, double t, int extent) {
    const double gap = state->gap > 0 ? state->gap : 0.6;
    return exp(-state->mass * t) *
           (1 + state->excited * exp(-gap * t) + state->second * exp(-2.5 * gap * t)) *
           (1 + state->wall * exp(-gap * (extent - t)));
}

/* A unit Gaussian with this correlation to another. */
static double mixed(double old, double correlation, double fresh) {
    return correlation * old + sqrt(1 - correlation * correlation) * fresh;
}

void synthetic_chain(const synthetic_state *state, int count, int extent, qs_random *random,
                     double *y) {
    for (int row = 0; row < count; row++) {
        double fresh = synthetic_gaussian(random), *noise = y + row * extent;
        for (int t = 0; t < extent; t++) {
            fresh = mixed(fresh, state->correlation, synthetic_gaussian(random));
            noise[t] = row ? mixed(noise[t - extent], state->memory, fresh) : fresh;
        }
    }
    for (int t = 0; t < extent; t++) {
        const double mean =
            mean_at(state, t, extent) + (state->periodic ? mean_at(state, extent - t, extent) : 0);
        const int distance = state->periodic && extent - t < t ? extent - t : t;
        const double noise = state->noise * exp(state->growth * distance);
        for (int row = 0; row < count; row++)
            y[row * extent + t] = mean * (1 + noise * y[row * extent + t]);
    }
}

double synthetic_mass(const char *channel, double kappa) {
    const double quark = (1 / kappa - 1 / SYNTHETIC_CRITICAL_KAPPA) / 2;
    if (!strcmp(channel, "pcac"))
        return 0.9 * quark;
    if (!strcmp(channel, "pion"))
        return sqrt(2.2 * quark);
    return strcmp(channel, "rho") ? 0.5 + 3.5 * quark : 0.35 + 2 * quark;
}

static void write_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                        const void *data) {
    const hid_t space = H5Screate_simple(rank, shape, NULL), links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    const hid_t set = H5Dcreate2(file, name, type, space, links, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert_int_ge(H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data), 0);
    H5Dclose(set);
    H5Pclose(links);
    H5Sclose(space);
}

static void fill_row(const synthetic_state *state, int number, int extent, qs_random *random,
                     double *y) {
    double *chain = calloc((size_t)number * (size_t)extent, sizeof *chain);
    ck_assert_ptr_nonnull(chain);
    synthetic_chain(state, number, extent, random, chain);
    memcpy(y, chain + (number - 1) * extent, (size_t)extent * sizeof *chain);
    free(chain);
}

/* Each side of the source decays towards its own wall. Backwards the axial current changes its
 * sign, and the nucleon is a heavier state. */
static void fill_open_channel(const synthetic_run *run, const char *channel, double kappa, int time,
                              int number, qs_random *random, double *y) {
    const bool axial = !strcmp(channel, "pcac"), nucleon = !strcmp(channel, "nucleon");
    const double mass = synthetic_mass(axial ? "pion" : channel, kappa);
    memset(y, 0, SYNTHETIC_EXTENT * sizeof *y);
    for (int way = -1; way <= 1; way += 2) {
        const int extent = way > 0 ? SYNTHETIC_EXTENT - 1 - time : time;
        const synthetic_state state = {.mass = nucleon && way < 0 ? 1.5 * mass : mass,
                                       .excited = axial ? 0 : 2,
                                       .noise = run->noise,
                                       .gap = 1,
                                       .correlation = 0.8,
                                       .wall = -0.9};
        double side[SYNTHETIC_EXTENT];
        qs_random own = *random;
        fill_row(&state, number, extent, &own, side);
        for (int t = 0; t < extent; t++)
            y[(SYNTHETIC_EXTENT + way * t) % SYNTHETIC_EXTENT] =
                side[t] * (axial ? -2 * way * synthetic_mass(channel, kappa) / sinh(mass) : 1);
    }
}

static void fill_channel(const synthetic_run *run, const char *channel, double kappa, double factor,
                         int number, qs_random *random, double *y) {
    const bool axial = !strcmp(channel, "pcac");
    const double mass = factor * synthetic_mass(axial ? "pion" : channel, kappa);
    const synthetic_state state = {.mass = mass,
                                   .excited = axial ? 0 : 2,
                                   .noise = run->noise,
                                   .periodic = strcmp(channel, "nucleon") != 0,
                                   .correlation = 0.8,
                                   .memory = run->memory};
    fill_row(&state, number, SYNTHETIC_EXTENT, random, y);
    /* The symmetric difference of this sinh is 4 m_PCAC times the cosh. */
    for (int t = 0; axial && t < SYNTHETIC_EXTENT; t++)
        y[t] *= 2 * synthetic_mass(channel, kappa) / sinh(mass) *
                tanh(mass * (t - SYNTHETIC_EXTENT / 2.0));
}

static void write_channel(hid_t file, const synthetic_run *run, int number, int source, int index) {
    static const char *const names[][2] = {{"pion", "mesons/pion"},
                                           {"rho", "mesons/rho"},
                                           {"nucleon", "baryons/nucleon"},
                                           {"pcac", "mesons/axial_pion"}};
    double data[SYNTHETIC_MASSES][2][SYNTHETIC_EXTENT][2] = {0}, y[SYNTHETIC_EXTENT];
    for (int mass = 0; mass < SYNTHETIC_MASSES; mass++) {
        qs_random random = qs_random_stream(1, 0, (uint64_t)index);
        const double factor = source && run->heavier > 0 ? run->heavier : 1;
        if (number <= run->open)
            fill_open_channel(run, names[index][0], synthetic_kappas[mass], run->times[source],
                              number, &random, y);
        else
            fill_channel(run, names[index][0], synthetic_kappas[mass], factor, number, &random, y);
        for (int t = 0; t < SYNTHETIC_EXTENT; t++) {
            const double false_term =
                run->sources == 2 && run->heavier == 0 ? 0.01 * (2 * source - 1) : 0;
            data[mass][0][t][0] = y[t] * (number == run->outlier ? 100 : 1) + false_term +
                                  (number == run->failed_mass && mass == 0);
            data[mass][0][t][1] = data[mass][1][t][0] = 7;
        }
    }
    const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
    write_array(
        file, run->sources == 2 ? text("sources/%d/%s", source, names[index][1]) : names[index][1],
        type, 3, (hsize_t[]){SYNTHETIC_MASSES, 2, SYNTHETIC_EXTENT}, data);
    H5Tclose(type);
}

/* Returns the summary's entry. */
static const char *write_configuration(const char *folder, const synthetic_run *run, int number) {
    if (number == run->failed)
        return text("{\"file\":%s,\"status\":\"bad_input\",\"message\":%s,\"masses\":[]}",
                    run->name_of_failed, run->name_of_failed);
    const hid_t file =
        H5Fcreate(text("%s/conf.%d.h5", folder, number), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    double masses[SYNTHETIC_MASSES];
    const char *records = "";
    for (int i = 0; i < SYNTHETIC_MASSES; i++) {
        masses[i] = 1 / (2 * synthetic_kappas[i]) - 4;
        records = text(
            "%s%s{%s\"mass\":%.17g,\"kappa\":%g,\"status\":\"%s\",\"residual\":9e-11,"
            "\"iterations\":120,\"seconds\":1.5,\"history\":[[0,1],[10,9e-11]]%s}",
            records, i ? "," : "",
            run->twisted_mass != 0 ? text("\"twisted_mass\":%g,", run->twisted_mass) : "",
            masses[i], synthetic_kappas[i],
            number == run->failed_mass && i == 0 ? "stagnated" : "converged",
            run->unresolved_from && i == 0 ? text(",\"unresolved_from\":%d", run->unresolved_from)
                                           : "");
    }
    write_array(file, "masses", H5T_NATIVE_DOUBLE, 1, (hsize_t[]){SYNTHETIC_MASSES}, masses);
    const double mu = run->twisted_mass;
    write_array(file, "twisted_masses", H5T_NATIVE_DOUBLE, 1, (hsize_t[]){SYNTHETIC_MASSES},
                (double[]){mu, mu, mu});
    for (int i = 0; i < (run->sources == 2 ? 8 : 4); i++)
        write_channel(file, run, number, i / 4, i % 4);
    ck_assert_int_ge(H5Fclose(file), 0);
    return text(
        "{\"file\":\"%s/conf.%d\",\"result\":\"conf.%d.h5\",\"status\":\"%s\","
        "\"plaquette\":%g,\"gauge_fingerprint\":\"%d\",\"masses\":[%s],\"warnings\":[%s]%s%s}",
        run->stream_length ? text("stream%c", 'a' + (number - 1) / run->stream_length) : "ensemble",
        run->stream_length ? (number - 1) % run->stream_length : number, number,
        number == run->failed_mass ? "stagnated" : "converged", 0.59 + 0.001 * (number % 3), number,
        records, run->warning && number == run->count ? text("\"%s\"", run->warning) : "",
        run->fixed ? ",\"gauge_fixing\":{}" : "",
        number <= run->open ? ",\"time_boundary\":\"open\"" : "");
}

const char *synthetic_folder(const synthetic_run *run) {
    const char *folder = scratch_folder(), *entries = "";
    for (int number = 1; number <= run->count; number++)
        entries = text("%s%s%s", entries, number > 1 ? "," : "",
                       write_configuration(folder, run, number));
    write_text(text("%s/summary.json", folder),
               text("{\"settings\":%s,\"configurations\":[%s]}",
                    run->settings ? run->settings : "{}", entries));
    return folder;
}
