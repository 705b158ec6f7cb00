#include "lattice/formats/propagator_file.h"

#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/bytes.h"
#include "lattice/formats/scidac.h"

enum { SITE_REALS = 288 };

typedef struct propagator {
    const qs_geometry *geometry;
    const qs_spinor *columns;
    const qs_propagator_label *label;
    qs_encoding encoding;
} propagator;

static void encode_site(const void *user, int64_t site, unsigned char *bytes) {
    const propagator *p = user;
    double complex matrix[4][4][3][3]; /* sink spin, source spin, sink colour, source colour */
    for (int column = 0; column < 12; column++) {
        const qs_spinor *spinor = &p->columns[column * p->geometry->volume + site];
        for (int spin = 0; spin < 4; spin++)
            for (int colour = 0; colour < 3; colour++)
                matrix[spin][column / 3][colour][column % 3] = spinor->e[spin][colour];
    }
    qs_encode_reals(p->encoding, matrix, SITE_REALS, bytes);
}

/* The nearest of the kinds that Chroma's spectroscopy knows. */
static const char *chroma_source(const char *type) {
    if (!type || !strcmp(type, "point"))
        return "POINT_SOURCE";
    const bool wall = !strcmp(type, "wall") || !strcmp(type, "momentum") || !strcmp(type, "z2");
    return wall ? "WALL_SOURCE" : "SHELL_SOURCE";
}

/* What Chroma's own elements cannot say. */
static void describe_exactly(const qs_propagator_label *label, char *xml, size_t capacity) {
    char source[64], file[2048], checksum[64];
    qs_xml_escape(label->source_type, source, sizeof source);
    qs_xml_escape(label->gauge_file, file, sizeof file);
    qs_xml_escape(label->gauge_checksum, checksum, sizeof checksum);
    const double complex *b = label->boundary;
    snprintf(xml, capacity,
             "<quarkshift><version>" QS_VERSION "</version><gauge_file>%s</gauge_file>"
             "<gauge_checksum>%s</gauge_checksum><source>%s</source><residual>%.3e</residual>"
             "<boundary_re>%.17g %.17g %.17g %.17g</boundary_re>"
             "<boundary_im>%.17g %.17g %.17g %.17g</boundary_im></quarkshift>",
             file, checksum, source, label->residual, creal(b[0]), creal(b[1]), creal(b[2]),
             creal(b[3]), cimag(b[0]), cimag(b[1]), cimag(b[2]), cimag(b[3]));
}

static void add_chroma_record(const qs_propagator_label *label, qs_frame_part *head) {
    char clover[64] = "", exact[4096];
    if (label->csw != 0)
        snprintf(clover, sizeof clover, "<clovCoeff>%.17g</clovCoeff>", label->csw);
    describe_exactly(label, exact, sizeof exact);
    int sign[4];
    for (int mu = 0; mu < 4; mu++)
        sign[mu] = label->boundary[mu] == 0 ? 0 : creal(label->boundary[mu]) < 0 ? -1 : 1;
    const int *x = label->source_position;
    qs_lime_add_text(
        head, "scidac-record-xml", 0,
        QS_XML_DECLARATION
        "<Propagator><version>1</version><ForwardProp><version>9</version>"
        "<quarkSpinType>FULL</quarkSpinType><obsvP>false</obsvP>"
        "<FermionAction><FermAct>%s</FermAct><Mass>%.17g</Mass>%s<FermionBC>"
        "<FermBC>SIMPLE_FERMBC</FermBC><boundary>%d %d %d %d</boundary></FermionBC></FermionAction>"
        "<InvertParam><invType>QUARKSHIFT</invType></InvertParam></ForwardProp>"
        "<PropSource><version>6</version><Source><SourceType>%s</SourceType><j_decay>3</j_decay>"
        "<t_srce>%d %d %d %d</t_srce><t_source>%d</t_source></Source>"
        "<j_decay>3</j_decay><t_source>%d</t_source></PropSource>"
        "<Config_info>%s</Config_info></Propagator>",
        label->csw != 0 ? "CLOVER" : "WILSON", label->mass, clover, sign[0], sign[1], sign[2],
        sign[3], chroma_source(label->source_type), x[0], x[1], x[2], x[3], x[3], x[3], exact);
}

static void frame_propagator(const void *user, qs_sums sums, qs_frame *frame) {
    const propagator *p = user;
    const qs_scidac_field field = {
        p->geometry->global, p->encoding.precision, "propagator", "Lattice", SITE_REALS, 1};
    qs_scidac_begin(&field, frame);
    add_chroma_record(p->label, &frame->head);
    qs_scidac_end(&field, "scidac-binary-data", sums, frame);
}

qs_status qs_propagator_write(const qs_geometry *geometry, const qs_spinor *columns,
                              const qs_propagator_label *label, int precision, const char *path,
                              qs_error *error) {
    if (precision != 32 && precision != 64)
        return QS_FAIL(error, QS_BAD_INPUT, "%s: the precision must be 32 or 64, not %d", path,
                       precision);
    const propagator p = {geometry, columns, label, {precision, true}};
    qs_file_array array = qs_file_array_of_sites(geometry);
    array.bytes = (size_t)(SITE_REALS * precision / 8);
    array.convert = encode_site;
    array.user = &p;
    return qs_file_array_write(&array, frame_propagator, &p, path, error);
}
