#include "src/report/description.h"

#include <math.h>
#include <string.h>

#include "src/report/text.h"

/* Such as "stout links (rho 0.125, steps 1, directions all) · ". */
static void write_links(FILE *out, const cJSON *action) {
    const cJSON *links = cJSON_GetObjectItem(action, "links");
    if (!(qs_entry_number(links, "steps") > 0))
        return;
    qs_write_html(out, qs_entry_text(links, "type"));
    const char *separator = " links (";
    for (cJSON *item = links->child; item; item = item->next) {
        char value[128];
        if (!item->string || !strcmp(item->string, "type") ||
            !cJSON_PrintPreallocated(item, value, sizeof value, false))
            continue;
        fputs(separator, out);
        qs_write_html(out, item->string);
        fputc(' ', out);
        qs_write_html(out, cJSON_IsString(item) ? item->valuestring : value);
        separator = ", ";
    }
    const bool plain = !strcmp(qs_entry_text(action, "clover_links"), "plain");
    fputs(plain ? "), but not in the clover term · " : ") · ", out);
}

static void write_action(FILE *out, const qs_ensemble *ensemble) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    const cJSON *action = qs_catalogue_setting(catalogue, "action", NULL);
    const double csw = catalogue->csw, csw_t = qs_entry_number(action, "csw_t");
    const double cf = qs_entry_number(action, "cf");
    const bool own_csw_t = isfinite(csw_t) && csw_t != csw;
    if (!isfinite(csw))
        return;
    fputs(ensemble->twisted ? "twisted-mass " : "", out);
    if (csw == 0 && !own_csw_t)
        fputs("Wilson quarks", out);
    else
        fprintf(out, "%sclover quarks, c<sub>sw</sub> = %g",
                strcmp(qs_entry_text(action, "clover"), "exponential") ? "" : "exponentiated ",
                csw);
    if (own_csw_t)
        fprintf(out, ", c<sub>sw,t</sub> = %g", csw_t);
    if (catalogue->xi0 != 1 || catalogue->nu != 1)
        fprintf(out, ", ξ<sub>0</sub> = %g, ν = %g", catalogue->xi0, catalogue->nu);
    if (isfinite(cf) && cf != 1)
        fprintf(out, ", c<sub>F</sub> = %g", cf);
    fputs(" · ", out);
    write_links(out, action);
}

void qs_description_write(FILE *out, const qs_ensemble *ensemble) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    const int *lattice = ensemble->lattice;
    fputs("<p class=\"quiet\">", out);
    if (lattice[0])
        fprintf(out, "%d × %d × %d × %d lattice · ", lattice[0], lattice[1], lattice[2],
                lattice[3]);
    write_action(out, ensemble);
    if (ensemble->walls)
        fputs(ensemble->walls == QS_OPEN_WALLS ? "open in time · " : "boundary 0 in time · ", out);
    if (ensemble->sink_count == 1 && !qs_is_point(&ensemble->sinks->name))
        fputs("smeared sink · ", out);
    fprintf(out, "masses in %s</p>\n",
            catalogue->xi0 != 1 ? "units of the temporal spacing" : "lattice units");
}
