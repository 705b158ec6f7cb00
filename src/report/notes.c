#include "src/report/notes.h"

#include <math.h>
#include <string.h>

#include "src/report/text.h"

enum { FEWEST_GOOD_BINS = 10, MAX_WARNINGS = 5 };

static const cJSON *sources_of(const qs_ensemble *ensemble) {
    return qs_catalogue_setting(&ensemble->catalogue, "source", NULL);
}

static bool has_mixed_sources(const qs_ensemble *ensemble) {
    static const char *const keys[] = {"type", "radius", "steps", "alpha", "momentum"};
    const cJSON *first = cJSON_GetArrayItem(sources_of(ensemble), 0);
    for (const cJSON *source = first; source; source = source->next)
        for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
            const cJSON *value = cJSON_GetObjectItem(source, keys[i]);
            if (value && !cJSON_Compare(value, cJSON_GetObjectItem(first, keys[i]), true))
                return true;
        }
    return false;
}

static double setting(const qs_ensemble *ensemble, const char *section, const char *key) {
    return cJSON_GetNumberValue(qs_catalogue_setting(&ensemble->catalogue, section, key));
}

void qs_page_description(FILE *out, const qs_ensemble *ensemble) {
    const int *lattice = ensemble->lattice, sources = cJSON_GetArraySize(sources_of(ensemble));
    const double csw = setting(ensemble, "action", "csw");
    fputs("<p class=\"quiet\">", out);
    if (lattice[0])
        fprintf(out, "%d × %d × %d × %d lattice · ", lattice[0], lattice[1], lattice[2],
                lattice[3]);
    if (isfinite(csw))
        fprintf(out, csw == 0 ? "Wilson quarks · " : "clover quarks, c<sub>sw</sub> = %g · ", csw);
    if (sources > 1)
        fprintf(out, "%d sources averaged · ", sources);
    if (sources > 0 && !has_mixed_sources(ensemble)) {
        qs_write_html(out, qs_entry_text(cJSON_GetArrayItem(sources_of(ensemble), 0), "type"));
        fputs(" source · ", out);
    }
    if (setting(ensemble, "measure", "sink_steps") > 0)
        fputs("smeared sink · ", out);
    fputs("masses in lattice units</p>\n", out);
}

static bool is_periodic_in_space(const qs_ensemble *ensemble) {
    for (int mu = 0; mu < 3; mu++) {
        const cJSON *sign = cJSON_GetArrayItem(
            qs_catalogue_setting(&ensemble->catalogue, "action", "boundary"), mu);
        const cJSON *twist =
            cJSON_GetArrayItem(qs_catalogue_setting(&ensemble->catalogue, "action", "twist"), mu);
        const double angle = (sign && sign->valueint < 0) + (twist ? twist->valuedouble : 0);
        if (fmod(angle, 2) != 0)
            return false;
    }
    return true;
}

static void note(FILE *out, const char *markup) {
    fprintf(out, "<p class=\"note\">%s</p>\n", markup);
}

/* The run's own, from the first configuration that has any. */
static void repeat_warnings(FILE *out, const qs_ensemble *ensemble) {
    const cJSON *warning = NULL;
    for (int i = 0; i < ensemble->count && !warning; i++)
        warning =
            cJSON_GetArrayItem(qs_entry_list(ensemble->configurations[i].entry, "warnings"), 0);
    for (int shown = 0; warning && cJSON_IsString(warning) && shown < MAX_WARNINGS; shown++) {
        fputs("<p class=\"note\">The run warned: ", out);
        qs_write_html(out, warning->valuestring);
        fputs("</p>\n", out);
        warning = warning->next;
    }
}

void qs_page_notes(FILE *out, const qs_spectrum *spectrum) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    int flagged = 0;
    for (int i = 0; i < ensemble->count; i++)
        flagged += ensemble->configurations[i].flag != NULL;
    if (ensemble->rows == 0)
        note(out, "No configuration has a usable result.");
    else if (ensemble->rows == 1)
        note(out, "With one configuration there are no errors to give. The masses describe this "
                  "field alone.");
    else if (ensemble->rows / spectrum->analysis.bin_size < FEWEST_GOOD_BINS)
        note(out, "With fewer than ten jackknife samples the errors are themselves uncertain.");
    if (flagged)
        fprintf(out,
                "<p class=\"note\">Flagged configurations: %d of %d. They are listed "
                "<a href=\"#configurations\">below</a>.</p>\n",
                flagged, ensemble->count);
    if (has_mixed_sources(ensemble))
        note(out, "The sources differ in kind. Their average has the same ground state, but the "
                  "largest in norm sets its shape.");
    if (!is_periodic_in_space(ensemble))
        note(out, "The quarks are not periodic in space, so the nucleon's figure is an energy at "
                  "nonzero momentum.");
    repeat_warnings(out, ensemble);
}
