#include "lattice/formats/scidac.h"

#include <stdio.h>

void qs_scidac_begin(const qs_scidac_field *field, qs_frame *frame) {
    const int *n = field->extents;
    qs_lime_add_text(&frame->head, "scidac-private-file-xml", QS_LIME_BEGIN,
                     QS_XML_DECLARATION "<scidacFile><version>1.1</version><spacetime>4</spacetime>"
                                        "<dims>%d %d %d %d </dims><volfmt>0</volfmt></scidacFile>",
                     n[0], n[1], n[2], n[3]);
    qs_lime_add_text(&frame->head, "scidac-file-xml", QS_LIME_END,
                     QS_XML_DECLARATION "<%s><id>quarkshift " QS_VERSION "</id></%s>", field->kind,
                     field->kind);
    /* No date, so that equal fields give equal files. */
    qs_lime_add_text(&frame->head, "scidac-private-record-xml", QS_LIME_BEGIN,
                     QS_XML_DECLARATION
                     "<scidacRecord><version>1.1</version><date>unrecorded</date>"
                     "<recordtype>0</recordtype><datatype>%s</datatype><precision>%c</precision>"
                     "<colors>3</colors><spins>4</spins><typesize>%d</typesize>"
                     "<datacount>%d</datacount></scidacRecord>",
                     field->datatype, field->precision == 64 ? 'D' : 'F',
                     field->reals * field->precision / 8, field->count);
}

void qs_scidac_end(const qs_scidac_field *field, const char *type, qs_sums sums, qs_frame *frame) {
    const int site_bytes = field->count * field->reals * field->precision / 8;
    qs_lime_add_header(&frame->head, type, 0, qs_box_volume(field->extents) * site_bytes);
    qs_lime_add_text(&frame->tail, "scidac-checksum", QS_LIME_END,
                     QS_XML_DECLARATION "<scidacChecksum><version>1.0</version><suma>%x</suma>"
                                        "<sumb>%x</sumb></scidacChecksum>",
                     sums.mod29, sums.mod31);
}

void qs_xml_escape(const char *text, char *escaped, size_t capacity) {
    size_t used = 0;
    for (const char *c = text; c && *c && used + sizeof "&#38;" <= capacity; c++)
        if (*c == '&' || *c == '<' || *c == '>')
            used += (size_t)snprintf(escaped + used, capacity - used, "&#%d;", *c);
        else
            escaped[used++] = (char)(*c < ' ' || *c > '~' ? '?' : *c);
    escaped[used] = '\0';
}
