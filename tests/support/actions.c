#include "tests/support/actions.h"

#define CLOVER(value) .csw = (value), .csw_t = (value)
#define ISOTROPIC .xi0 = 1, .nu = 1
#define ANISOTROPIC .xi0 = 3.5, .nu = 1.3, .csw = 1.5, .csw_t = 0.9
#define USUAL_ENDS .cf = 1, .boundary = {1, 1, 1, -1}
#define STOUT .links = {.type = QS_LINKS_STOUT, .weights = {0.1}, .steps = 2}
#define MASSES .masses = {0.05, 0.6, 0.15}

const action_case *action_case_at(int index) {
    static const action_case cases[ACTION_COUNT] = {
        {"stout links", {CLOVER(1.2), ISOTROPIC, USUAL_ENDS, STOUT}, MASSES},
        {"plain links in the clover term",
         {CLOVER(1.2), ISOTROPIC, USUAL_ENDS, STOUT, .plain_clover_links = true},
         MASSES},
        {"unitary HYP links",
         {ISOTROPIC, USUAL_ENDS,
          .links = {QS_LINKS_HYP, {0.75, 0.6, 0.3}, 1, false, QS_PROJECT_UNITARY}},
         MASSES},
        {"a cut in time", {ISOTROPIC, .cf = 1, .boundary = {1, I, -1, 0}}, MASSES},
        {"open Wilson", {ISOTROPIC, USUAL_ENDS}, true, MASSES},
        {"open Wilson with cf", {ISOTROPIC, .cf = 0.9, .boundary = {1, 1, 1, -1}}, true, MASSES},
        {"open clover",
         {CLOVER(1.2), ISOTROPIC, .cf = 1.1, .boundary = {I, 1, 1, 1}},
         true,
         MASSES},
        {"twisted Wilson",
         {ISOTROPIC, USUAL_ENDS},
         .masses = {-0.2, -0.2, -0.2},
         .twisted_masses = {0.02, -0.3, 0.1}},
        {"one twisted mass",
         {CLOVER(1.2), ISOTROPIC, USUAL_ENDS},
         MASSES,
         .twisted_masses = {0.1, 0.1, 0.1}},
        {"anisotropic Wilson", {.xi0 = 2, .nu = 0.9, USUAL_ENDS}, MASSES},
        {"anisotropic clover",
         {ANISOTROPIC, USUAL_ENDS, .links = {QS_LINKS_STOUT, {0.14}, 2, .space_only = true}},
         MASSES},
        {"exponentiated clover",
         {CLOVER(1.9), ISOTROPIC, USUAL_ENDS, .clover = QS_CLOVER_EXPONENTIAL},
         MASSES},
        {"all at once",
         {ANISOTROPIC, STOUT, .clover = QS_CLOVER_EXPONENTIAL, .cf = 1.2,
          .boundary = {1, -I, 1, 1}},
         true,
         MASSES,
         .twisted_masses = {0.05, 0, -0.2}},
    };
    return &cases[index];
}

test_problem action_problem(int index, problem_settings field) {
    const action_case *chosen = action_case_at(index);
    field.action = &chosen->action;
    field.open_time = chosen->open_time;
    test_problem problem = problem_create(field);
    problem.twisted_masses = chosen->twisted_masses;
    return problem;
}

qs_spinor *allowed_spinors(const test_problem *problem, int columns, uint64_t seed) {
    const qs_geometry *g = problem->geometry;
    qs_spinor *spinors = random_spinors(g, columns, seed);
    for (int64_t i = 0; problem->gauge->open_time && i < columns * g->volume; i++) {
        int x[4];
        qs_global_position(g, i % g->volume, x);
        if (x[3] == 0 || x[3] == g->global[3] - 1)
            spinors[i] = (qs_spinor){{{0}}};
    }
    return spinors;
}
