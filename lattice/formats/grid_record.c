#include "lattice/formats/grid_record.h"

#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/xml_tags.h"

qs_status qs_grid_read_extents(const char *xml, qs_gauge_header *header, qs_error *error) {
    char buffer[QS_XML_VALUE];
    int64_t extents[4];
    for (int mu = 0; mu <= 4; mu++) {
        const char *word = qs_xml_list_element(xml, "dimension", mu, buffer);
        if (mu < 4 ? !word || !qs_parse_integer(word, &extents[mu]) : word != NULL)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the grid-format record lacks four extents in <dimension>");
    }
    header->format = QS_FORMAT_SCIDAC;
    return qs_header_set_extents(header, extents, error);
}

/* Grid leaves the plaquette and link trace zero unless it has measured them. */
void qs_grid_read_statements(const char *xml, qs_gauge_header *header) {
    char buffer[QS_XML_VALUE];
    const char *const tags[2] = {"plaquette", "link_trace"};
    qs_stated *const stated[2] = {&header->plaquette, &header->link_trace};
    for (int i = 0; i < 2; i++) {
        const char *word = qs_xml_text(xml, tags[i], buffer);
        double value;
        if (word && qs_parse_real(word, &value) && value != 0)
            *stated[i] = (qs_stated){.present = true, .value = value};
    }
    for (int mu = 0; mu < 4; mu++) {
        char *word = qs_xml_list_element(xml, "boundary", mu, buffer);
        if (word)
            snprintf(header->boundaries[mu], sizeof header->boundaries[mu], "%.23s",
                     qs_printable(word));
    }
}
