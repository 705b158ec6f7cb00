/* Values in the XML of LIME records. Real files break XML's rules, so tags are searched for. */
#ifndef QS_FORMATS_XML_TAGS_H
#define QS_FORMATS_XML_TAGS_H

#include "quarkshift.h"

enum { QS_XML_VALUE = 128 };

/* The text after <tag>, kept in `buffer`, or NULL. */
char *qs_xml_text(const char *xml, const char *tag, char buffer[QS_XML_VALUE]);
/* The same for element number `index` of <tag><elem>...</elem>...</tag>. */
char *qs_xml_list_element(const char *xml, const char *tag, int index, char buffer[QS_XML_VALUE]);
qs_status qs_xml_integer(const char *xml, const char *tag, int64_t *value, qs_error *error);

#endif
