/* The records that QIO puts around a field. Gauge and propagator files share them. */
#ifndef QS_FORMATS_SCIDAC_H
#define QS_FORMATS_SCIDAC_H

#include "lattice/formats/lime.h"

#define QS_XML_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>"

typedef struct qs_scidac_field {
    const int *extents;
    int precision;
    const char *kind;     /* the root of the file's own XML */
    const char *datatype; /* QIO's name for one item */
    int reals, count;     /* in an item, and items at a site */
} qs_scidac_field;

/* The records before scidac-record-xml, which is the caller's to add. */
void qs_scidac_begin(const qs_scidac_field *field, qs_frame *frame);
/* The header of the data record, which has this `type`, and the checksum after the data. */
void qs_scidac_end(const qs_scidac_field *field, const char *type, qs_sums sums, qs_frame *frame);

/* As much of `text` as fits, as XML character data in ASCII. NULL is the empty text. */
void qs_xml_escape(const char *text, char *escaped, size_t capacity);

#endif
