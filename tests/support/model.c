#include "tests/support/model.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/complex.h"
#include "src/measure/momenta.h"
#include "src/results/h5.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/synthetic.h"

enum { L = 24, T = 32, SEPARATION = 14, SPECTATOR = 1, FORWARD = 2, PAIRS = 6, MOMENTA = 19 };
enum { PION, AXIAL, NUCLEON };

const double model_masses[MODEL_MASSES] = {0.06, 0.02, 0.12, 0.2};
static const int pairs[PAIRS][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
static const double gap = 0.8;

double model_mass(double a, double b) {
    return sqrt(0.1 + 0.7 * (a + b) + 0.5 * (a + b) * (a + b) + 0.3 * a * b);
}

double model_decay_constant(double a, double b) {
    return 0.07 + 0.1 * (a + b);
}

double model_nucleon_mass(double mass) {
    return 0.6 + 2 * mass;
}

double model_z_v(double mass) {
    return 0.7 * (1 + mass);
}

double model_ratio(double forward, double mass, double q_squared) {
    return 1 / sqrt(model_z_v(forward) * model_z_v(mass)) / (1 + q_squared + fabs(mass - forward));
}

typedef struct writer {
    const model_run *run;
    qs_momenta momenta;
    qs_random random;
    hid_t file;
    int source;       /* 1 is smeared */
    double shared[T]; /* noise that all of a configuration's correlators have */
} writer;

typedef struct state {
    double energy;
    double overlaps[2]; /* local and smeared */
} state;

static const double excitations[2] = {1.2, 0.5};

static double squared(const int n[3], double phase) {
    return (pow(2 * M_PI * n[0] + phase, 2) + 4 * M_PI * M_PI * (n[1] * n[1] + n[2] * n[2])) /
           (L * L);
}

static state state_of(const writer *w, double mass, double p2) {
    const double xi = w->run->xi > 0 ? w->run->xi : 1;
    mass *= 1 + w->source * w->run->heavier;
    return (state){sqrt(mass * mass + MODEL_C_SQUARED * p2 / (xi * xi) + w->run->bend * p2 * p2),
                   {0.5 * mass, 3 * exp(-2 * p2) / mass}};
}

/* Each line has noise of its own too. */
static void add_noise(writer *w, double complex *line) {
    double own[T];
    synthetic_chain(&(synthetic_state){.noise = 0.01, .correlation = 0.8}, 1, T, &w->random, own);
    for (int t = 0; t < T; t++)
        line[t] = CMPLX(creal(line[t]) * own[t] * w->shared[t], 7);
}

static void fill_hadron(writer *w, int channel, int sink, const int quarks[2], const int n[3],
                        double complex *line) {
    const double a = model_masses[quarks[0]], b = model_masses[quarks[1]];
    const state s = channel == NUCLEON
                        ? state_of(w, model_nucleon_mass(a), squared(n, 3 * M_PI * w->run->twist))
                        : state_of(w, model_mass(a, b), squared(n, 0));
    const double end = channel == AXIAL ? -model_decay_constant(a, b) * s.energy : s.overlaps[sink];
    const double excited = excitations[w->source] * (channel == AXIAL ? 0.7 : excitations[sink]);
    const int parity = channel == PION ? 1 : channel == AXIAL ? -1 : 0;
    for (int t = 0; t < T; t++)
        line[t] = s.overlaps[w->source] * end / (2 * s.energy) *
                  (exp(-s.energy * t) * (1 + excited * exp(-gap * t)) +
                   parity * exp(-s.energy * (T - t)) * (1 + excited * exp(-gap * (T - t))));
    add_noise(w, line);
    /* This cancels only between equivalent momenta. */
    for (int t = 0; t < T; t++)
        line[t] += 1e-3 * n[1];
}

static void put(const writer *w, const char *name, int rank, const hsize_t *shape,
                const void *data) {
    const hid_t type = qs_h5_complex(64);
    ck_assert(
        qs_h5_dataset(w->file, text("sources/%d/%s", w->source, name), type, rank, shape, data));
    H5Tclose(type);
}

static void write_hadrons(writer *w, int sink, int channel, bool unequal) {
    static double complex data[PAIRS][MOMENTA][T];
    const int lines = unequal ? PAIRS : MODEL_MASSES;
    for (int i = 0; i < lines; i++)
        for (int p = 0; p < (channel == AXIAL ? 1 : MOMENTA); p++)
            fill_hadron(w, channel, sink, unequal ? pairs[i] : (int[]){i, i}, w->momenta.n[p],
                        data[i][p]);
    const char *name = channel == NUCLEON ? "baryons/nucleon"
                                          : text("%smesons/%spion", unequal ? "unequal_" : "",
                                                 channel == AXIAL ? "axial_" : "");
    put(w, text("%s%s", sink ? "sinks/0/" : "", name), 3, (hsize_t[]){(hsize_t)lines, MOMENTA, T},
        data);
}

/* The conserved current has no excited states between equal mesons. */
static void fill_current(writer *w, int mass, const int q[3], bool conserved,
                         double complex *line) {
    const double spectator = model_masses[SPECTATOR], forward = model_masses[FORWARD];
    const int p = w->run->sink_momentum;
    const double strength = 0.03 * (double)(1 + w->run->seed / 2 % 5);
    const state from =
        state_of(w, model_mass(forward, spectator), squared((int[]){p + q[0], q[1], q[2]}, 0));
    const state to =
        state_of(w, model_mass(model_masses[mass], spectator), squared((int[]){p, 0, 0}, 0));
    for (int t = 0; t < T; t++) {
        const double excited = strength * (excitations[w->source] * exp(-gap * t) +
                                           excitations[1] * exp(-gap * (SEPARATION - t)));
        line[t] = t > SEPARATION
                      ? 0
                      : from.overlaps[w->source] * to.overlaps[1] /
                            (2 * sqrt(from.energy * to.energy)) *
                            exp(-from.energy * t - to.energy * (SEPARATION - t)) *
                            (conserved ? 1
                                       : model_ratio(forward, model_masses[mass], squared(q, 0)) *
                                             (1 + excited));
    }
    add_noise(w, line);
}

static void write_currents(writer *w) {
    static double complex local[MODEL_MASSES][16][MOMENTA][T],
        conserved[MODEL_MASSES][4][MOMENTA][T];
    for (int mass = 0; mass < MODEL_MASSES; mass++) {
        for (int p = 0; p < MOMENTA; p++)
            fill_current(w, mass, w->momenta.n[p], false, local[mass][8][p]);
        fill_current(w, mass, w->momenta.n[0], true, conserved[mass][3][0]);
    }
    put(w, "three_point/0/local", 4, (hsize_t[]){MODEL_MASSES, 16, MOMENTA, T}, local);
    put(w, "three_point/0/conserved", 4, (hsize_t[]){MODEL_MASSES, 4, MOMENTA, T}, conserved);
}

static void write_file_of(writer *w, const char *path) {
    w->file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert(qs_h5_attribute(w->file, "lattice", H5T_NATIVE_INT, 4, (int[]){L, L, L, T}) &&
              qs_h5_dataset(w->file, "masses", H5T_NATIVE_DOUBLE, 1, (hsize_t[]){MODEL_MASSES},
                            model_masses) &&
              qs_h5_dataset(w->file, "pairs", H5T_NATIVE_INT, 2, (hsize_t[]){PAIRS, 2}, pairs) &&
              qs_h5_dataset(w->file, "momenta", H5T_NATIVE_INT, 2, (hsize_t[]){MOMENTA, 3},
                            w->momenta.n));
    synthetic_chain(&(synthetic_state){.noise = 0.03, .correlation = 0.9}, 1, T, &w->random,
                    w->shared);
    for (w->source = 0; w->source < 2; w->source++) {
        for (int sink = 0; sink < 2; sink++)
            for (int i = 0; i < 5; i++)
                write_hadrons(w, sink, i / 2, i % 2);
        write_currents(w);
    }
    ck_assert_int_ge(H5Fclose(w->file), 0);
}

const char *model_folder(const model_run *run) {
    const char *folder = scratch_folder(), *entries = "", *masses = "";
    writer w = {.run = run, .random = qs_random_stream(5, run->seed, 0)};
    qs_error error;
    ASSERT_OK(qs_momenta_init(&w.momenta, (int[]){L, L, L, T}, 2, &error));
    for (int i = 0; i < MODEL_MASSES; i++)
        masses = text("%s%s{\"mass\":%g,\"kappa\":%.17g,\"status\":\"converged\"}", masses,
                      i ? "," : "", model_masses[i], 1 / (2 * model_masses[i] + 8));
    for (int i = 0; i < run->count; i++) {
        write_file_of(&w, text("%s/conf.%d.h5", folder, i));
        entries = text("%s%s{\"file\":\"conf.%d\",\"result\":\"conf.%d.h5\",\"plaquette\":0.6,"
                       "\"status\":\"converged\",\"masses\":[%s]}",
                       entries, i ? "," : "", i, i, masses);
    }
    qs_momenta_free(&w.momenta);
    const char *smearing = "\"steps\":20,\"alpha\":0.1";
    write_text(text("%s/summary.json", folder),
               text("{\"settings\":{\"action\":{\"xi0\":%g,\"twist\":[%g,0,0,0]},"
                    "\"source\":[{\"type\":\"point\"},{\"type\":\"smeared\",%s}],"
                    "\"measure\":{\"sinks\":[{%s}],\"three_point\":[{\"separation\":%d,"
                    "\"sink_momentum\":[%d,0,0],\"spectator\":%d,\"forward\":%d,\"sink\":{%s}}]}},"
                    "\"configurations\":[%s]}",
                    run->xi, run->twist, smearing, smearing, SEPARATION, run->sink_momentum,
                    SPECTATOR, FORWARD, smearing, entries));
    return folder;
}
