#include "lattice/formats/propagator_label.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Room for the longest label, of which the gauge file's name takes 2048 bytes. */
typedef struct xml {
    char text[5120];
    size_t used;
} xml;

__attribute__((format(printf, 2, 3))) static void add(xml *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(out->text + out->used, sizeof out->text - out->used, format, arguments);
    va_end(arguments);
    out->used += strlen(out->text + out->used);
}

static bool is_anisotropic(const qs_action *action) {
    return action->xi0 != 1 || action->nu != 1 || qs_action_csw_t(action) != action->csw;
}

static double complex boundary_phase(const qs_propagator_label *label, int mu) {
    return mu == 3 && label->open_time ? 0 : label->action.boundary[mu];
}

/* Chroma's TWISTED_FERMBC spreads a phase over all links, so its propagators are not ours. */
static bool has_twisted_boundary(const qs_propagator_label *label) {
    bool twisted = false;
    for (int mu = 0; mu < 4; mu++)
        twisted |= cimag(boundary_phase(label, mu)) != 0;
    return twisted;
}

/* Chroma builds its clover term from links that hold the boundary's zero, and we do not. */
static bool has_clover_across_cut(const qs_action *action) {
    return action->boundary[3] == 0 && qs_action_csw_t(action) != 0;
}

/* An action that Chroma's elements cannot state in full gets a name that Chroma does not know, so
 * that no program rebuilds another operator from the label. */
static const char *chroma_action(const qs_propagator_label *label) {
    const qs_action *action = &label->action;
    if (label->quark.twisted_mass != 0 || label->open_time || action->plain_clover_links ||
        action->clover != QS_CLOVER_LINEAR || has_twisted_boundary(label) ||
        has_clover_across_cut(action) ||
        (qs_link_smearing_is_active(&action->links) && action->links.type != QS_LINKS_STOUT))
        return "QUARKSHIFT";
    return qs_action_has_clover(action) ? "CLOVER" : "WILSON";
}

static void add_boundary(xml *out, const qs_propagator_label *label) {
    if (has_twisted_boundary(label)) {
        add(out, "<FermionBC><FermBC>QUARKSHIFT</FermBC></FermionBC>");
        return;
    }
    int sign[4];
    for (int mu = 0; mu < 4; mu++)
        sign[mu] = (int)round(creal(boundary_phase(label, mu)));
    add(out,
        "<FermionBC><FermBC>SIMPLE_FERMBC</FermBC><boundary>%d %d %d %d</boundary></FermionBC>",
        sign[0], sign[1], sign[2], sign[3]);
}

static void add_chroma_action(xml *out, const qs_propagator_label *label) {
    const qs_action *action = &label->action;
    const qs_link_smearing *links = &action->links;
    add(out, "<FermionAction><FermAct>%s</FermAct><Mass>%.17g</Mass>", chroma_action(label),
        label->quark.mass);
    if (qs_action_has_clover(action) && is_anisotropic(action))
        add(out, "<clovCoeffR>%.17g</clovCoeffR><clovCoeffT>%.17g</clovCoeffT>", action->csw,
            qs_action_csw_t(action));
    else if (qs_action_has_clover(action))
        add(out, "<clovCoeff>%.17g</clovCoeff>", action->csw);
    if (is_anisotropic(action))
        add(out,
            "<AnisoParam><anisoP>true</anisoP><t_dir>3</t_dir><xi_0>%.17g</xi_0><nu>%.17g</nu>"
            "</AnisoParam>",
            action->xi0, action->nu);
    const bool stout = qs_link_smearing_is_active(links) && links->type == QS_LINKS_STOUT;
    if (stout)
        add(out,
            "<FermState><Name>STOUT_FERM_STATE</Name><rho>%.17g</rho><n_smear>%d</n_smear>"
            "<orthog_dir>%d</orthog_dir>",
            links->weights[0], links->steps, links->space_only ? 3 : -1);
    add_boundary(out, label);
    add(out, "%s</FermionAction>", stout ? "</FermState>" : "");
}

/* The nearest of the kinds that Chroma's spectroscopy knows. */
static const char *chroma_source(const char *type) {
    if (!type || !strcmp(type, "point"))
        return "POINT_SOURCE";
    const bool wall = !strcmp(type, "wall") || !strcmp(type, "momentum") || !strcmp(type, "z2");
    return wall ? "WALL_SOURCE" : "SHELL_SOURCE";
}

static void add_links(xml *out, const char *tag, const qs_link_smearing *links) {
    if (!qs_link_smearing_is_active(links))
        return;
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)links->type);
    add(out, "<%s><type>%s</type><%s>", tag, kind->name, kind->weight_key);
    for (int i = 0; i < kind->weight_count; i++)
        add(out, "%s%.17g", i ? " " : "", links->weights[i]);
    add(out, "</%s><steps>%d</steps><directions>%s</directions>", kind->weight_key, links->steps,
        links->space_only ? "space" : "all");
    if (kind->takes_projection)
        add(out, "<projection>%s</projection>", qs_link_projection_name((int)links->projection));
    add(out, "</%s>", tag);
}

/* Under the run file's names, what is beyond the plain clover action. */
static void add_further_terms(xml *out, const qs_propagator_label *label) {
    const qs_action *action = &label->action;
    if (label->quark.twisted_mass != 0)
        add(out, "<twisted_mass>%.17g</twisted_mass>", label->quark.twisted_mass);
    add_links(out, "links", &action->links);
    if (action->plain_clover_links)
        add(out, "<clover_links>plain</clover_links>");
    if (action->clover == QS_CLOVER_EXPONENTIAL)
        add(out, "<clover>exponential</clover>");
    if (label->open_time)
        add(out, "<time_boundary>open</time_boundary><cf>%.17g</cf>", action->cf);
    add_links(out, "source_links", &label->source_links);
}

/* A propagator in a fixed gauge does not solve the equation on the file's field. So the file is not
 * named where a reader looks for the propagator's own field. */
static void add_gauge_field(xml *out, const qs_propagator_label *label) {
    char file[2048], checksum[64], fingerprint[64];
    qs_xml_escape(label->gauge_file, file, sizeof file);
    qs_xml_escape(label->gauge_checksum, checksum, sizeof checksum);
    qs_xml_escape(label->gauge_fingerprint, fingerprint, sizeof fingerprint);
    if (label->gauge_fix)
        add(out,
            "<gauge_fixing><gauge>%s</gauge><precision>%.3e</precision>"
            "<functional>%.17g</functional><before_fixing>",
            label->gauge_fix, label->fixing.theta, label->fixing.functional);
    add(out,
        "<gauge_file>%s</gauge_file><gauge_checksum>%s</gauge_checksum>"
        "<gauge_fingerprint>%s</gauge_fingerprint>",
        file, checksum, fingerprint);
    if (label->gauge_fix)
        add(out, "</before_fixing></gauge_fixing>");
}

static void add_own_element(xml *out, const qs_propagator_label *label) {
    char source[64];
    qs_xml_escape(label->source_type, source, sizeof source);
    const double complex *b = label->action.boundary;
    add(out, "<quarkshift><version>" QS_VERSION "</version>");
    add_gauge_field(out, label);
    add(out,
        "<source>%s</source><residual>%.3e</residual>"
        "<boundary_re>%.17g %.17g %.17g %.17g</boundary_re>"
        "<boundary_im>%.17g %.17g %.17g %.17g</boundary_im>",
        source, label->residual, creal(b[0]), creal(b[1]), creal(b[2]), creal(b[3]), cimag(b[0]),
        cimag(b[1]), cimag(b[2]), cimag(b[3]));
    add_further_terms(out, label);
    add(out, "</quarkshift>");
}

void qs_propagator_label_add(const qs_propagator_label *label, qs_frame_part *head) {
    xml action = {0}, own = {0};
    add_chroma_action(&action, label);
    add_own_element(&own, label);
    const int *x = label->source_position;
    qs_lime_add_text(
        head, "scidac-record-xml", 0,
        QS_XML_DECLARATION
        "<Propagator><version>1</version><ForwardProp><version>9</version>"
        "<quarkSpinType>FULL</quarkSpinType><obsvP>false</obsvP>%s"
        "<InvertParam><invType>QUARKSHIFT</invType></InvertParam></ForwardProp>"
        "<PropSource><version>6</version><Source><SourceType>%s</SourceType><j_decay>3</j_decay>"
        "<t_srce>%d %d %d %d</t_srce><t_source>%d</t_source></Source>"
        "<j_decay>3</j_decay><t_source>%d</t_source></PropSource>"
        "<Config_info>%s</Config_info></Propagator>",
        action.text, chroma_source(label->source_type), x[0], x[1], x[2], x[3], x[3], x[3],
        own.text);
}
