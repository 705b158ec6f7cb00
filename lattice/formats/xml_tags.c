#include "lattice/formats/xml_tags.h"

#include <stdio.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"

char *qs_xml_text(const char *xml, const char *tag, char buffer[QS_XML_VALUE]) {
    snprintf(buffer, QS_XML_VALUE, "<%s>", tag);
    const char *start = strstr(xml, buffer);
    if (!start)
        return NULL;
    start += strlen(buffer);
    snprintf(buffer, QS_XML_VALUE, "%.*s", (int)strcspn(start, "<"), start);
    return qs_trim(buffer);
}

qs_status qs_xml_integer(const char *xml, const char *tag, int64_t *value, qs_error *error) {
    char buffer[QS_XML_VALUE];
    const char *text = qs_xml_text(xml, tag, buffer);
    if (!text || !qs_parse_integer(text, value))
        return QS_FAIL(error, QS_BAD_INPUT, "the LIME file's XML lacks a whole number in <%s>",
                       tag);
    return QS_OK;
}

char *qs_xml_list_element(const char *xml, const char *tag, int index, char buffer[QS_XML_VALUE]) {
    snprintf(buffer, QS_XML_VALUE, "<%s>", tag);
    const char *at = strstr(xml, buffer);
    snprintf(buffer, QS_XML_VALUE, "</%s>", tag);
    const char *end = at ? strstr(at, buffer) : NULL;
    for (int i = 0; at && i <= index; i++)
        at = strstr(at + 1, "<elem>");
    return at && end && at < end ? qs_xml_text(at, "elem", buffer) : NULL;
}
