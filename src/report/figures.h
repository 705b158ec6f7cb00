/* The page's figures. Those with a series for each mass show at most QS_PLOT_SERIES of them. */
#ifndef QS_REPORT_FIGURES_H
#define QS_REPORT_FIGURES_H

#include <stdio.h>

#include "src/report/analysis.h"

/* One mass's solves, over the configurations that have a record of them. */
typedef struct qs_cost {
    int solved, failed;
    double iterations, seconds; /* means */
    double residual;            /* the largest */
} qs_cost;

qs_cost qs_cost_of(const qs_ensemble *ensemble, int mass);

/* `pairs` asks for the mesons of unequal masses. */
void qs_figure_legend(FILE *out, const qs_ensemble *ensemble, bool pairs);
void qs_figure_effective_mass(FILE *out, const qs_spectrum *spectrum, bool pairs,
                              qs_channel channel);
void qs_figure_dispersion(FILE *out, const qs_part *part, bool pairs, qs_channel channel);
void qs_figure_tuning(FILE *out, const qs_spectrum *spectrum, const qs_tuning *tuning);
/* Z_V and the ratios, with their legend. */
void qs_figures_current(FILE *out, const qs_current *current);
void qs_figure_chiral(FILE *out, const qs_spectrum *spectrum, const qs_chiral_line *line);
/* Against |mu|: the squared pion mass, or the decay constant. */
void qs_figure_twisted(FILE *out, const qs_part *part, bool decay_constant);
void qs_figure_convergence(FILE *out, const qs_ensemble *ensemble);
void qs_figure_cost(FILE *out, const qs_ensemble *ensemble);
/* By configuration: the lightest pion's size, or the plaquette. */
void qs_figure_sequence(FILE *out, const qs_analysis *analysis, bool pion);

#endif
