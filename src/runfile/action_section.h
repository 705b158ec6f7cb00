/* The rules that join the keys of `action`, and its lists of masses. */
#ifndef QS_RUNFILE_ACTION_SECTION_H
#define QS_RUNFILE_ACTION_SECTION_H

#include "src/runfile/keys.h"

/* Completes the action, whose single values are read, and makes the quarks. */
qs_status qs_action_section_finish(const qs_node *root, qs_settings *settings, qs_error *error);

#endif
